import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { base64In, fieldSlots, floatIn, integerIn, mismatch } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { msgpack } from '../msgpack/format.js';
import type { UnspokenOptions } from './options.js';
import { needsNoConversion } from './scalars.js';

/** Turns objects into positional arrays. */
class RecordWriter {
  readonly wire: TapeBuilder;

  constructor(
    private readonly context: Context<UnspokenOptions>,
    private readonly source: Tape,
  ) {
    this.wire = context.newTape();
  }

  value(slot: number, schema: SchemaNode): Descent | undefined {
    const { context, source, wire } = this;
    const kind = source.kind(slot);
    if (needsNoConversion(source, slot, schema)) copyTree(source, slot, wire);
    else if (schema.type === 'record') return this.record(slot, schema);
    else if ((kind === Kind.ARRAY && schema.type === 'array') || (kind === Kind.MAP && schema.type === 'map'))
      return this.collection(slot, schema);
    else if (schema.type === 'bytes') wire.addData(base64In(context, source, slot, schema));
    else if (schema.type === 'number') wire.addFloat(floatIn(context, source, slot, schema));
    else if (schema.type === 'integer') this.integer(slot, schema);
    else throw mismatch(context, source, slot, schema);
    return undefined;
  }

  private integer(slot: number, schema: SchemaNode): void {
    const { context, source, wire } = this;
    const written = wire.length;
    wire.addInteger(integerIn(context, source, slot, schema));
    if (wire.kind(written) === Kind.BIG_INTEGER) throw mismatch(context, source, slot, schema, 'an integer of 64 bits');
  }

  private *collection(container: number, schema: SchemaNode): Descent {
    const { source, wire } = this;
    wire.open(source.kind(container));
    for (let item = container + 1, end = source.after(container); item < end; item = source.after(item)) {
      if (schema.type === 'map') {
        copyTree(source, item, wire);
        item = source.after(item);
      }
      const inner = this.value(item, schema.items);
      if (inner !== undefined) yield inner;
    }
    wire.close();
  }

  private *record(map: number, schema: SchemaNode): Descent {
    const { context, source, wire } = this;
    const slots = fieldSlots(context, source, map, schema);
    wire.open(Kind.ARRAY);
    for (const [position, field] of schema.fields.entries()) {
      while (wire.siblings < field.index) wire.addNull();
      if (slots[position] < 0) {
        if (context.options.missing !== 'omit') context.lose('absent-to-null', source, map);
        wire.addNull();
        continue;
      }
      const inner = this.value(slots[position], field.schema);
      if (inner !== undefined) yield inner;
    }
    wire.close();
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context<UnspokenOptions>): void {
  const writer = new RecordWriter(context, tape);
  runDescent(writer.value(root, schemaOf(context, 'unspoken')));
  msgpack.write(writer.wire, 0, output, context);
}
