import { Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';

/** Whether a node already matches this schema, so that it can be copied unchanged. Nil matches any schema. */
export function needsNoConversion(tape: Tape, slot: number, schema: SchemaNode): boolean {
  const kind = tape.kind(slot);
  if (kind === Kind.NULL) return true;
  switch (schema.type) {
    case 'any':
      return true;
    case 'boolean':
      return kind === Kind.TRUE || kind === Kind.FALSE;
    case 'integer':
      return tape.isInteger(slot);
    case 'number':
      return kind === Kind.FLOAT || tape.isInteger(slot);
    case 'string':
      return (
        kind === Kind.STRING || kind === Kind.FOREIGN_STRING || (kind === Kind.TIME && schema.format === 'date-time')
      );
    case 'bytes':
      return kind === Kind.BYTES;
    default:
      return false;
  }
}
