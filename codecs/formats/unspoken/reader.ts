import { Cost } from '../../core/base/budget.js';
import { CodecError } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { Kind } from '../../core/tape/layout.js';
import { pointerTo } from '../../core/tape/pointer.js';
import type { Tape } from '../../core/tape/tape.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { FieldNames } from '../../core/transform/schema/field-names.js';
import { mismatchReason } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { msgpack } from '../msgpack/format.js';
import type { UnspokenOptions } from './options.js';
import { needsNoConversion } from './scalars.js';

/** Converts positional arrays to maps, with the field names from the schema. */
class RecordReader {
  private readonly names: FieldNames;

  constructor(
    private readonly context: Context<UnspokenOptions>,
    private readonly wire: Tape,
    private readonly out: TapeBuilder,
  ) {
    this.names = new FieldNames(out);
  }

  value(slot: number, schema: SchemaNode): Descent | undefined {
    const { wire, out } = this;
    const kind = wire.kind(slot);
    out.derivingFrom(wire, slot);
    if (kind === Kind.ARRAY && schema.type === 'record') return this.record(slot, schema);
    if ((kind === Kind.ARRAY && schema.type === 'array') || (kind === Kind.MAP && schema.type === 'map'))
      return this.collection(slot, schema);
    // The reference implementation writes a whole number beyond 2^53 as a float.
    const isWholeFloat = schema.type === 'integer' && kind === Kind.FLOAT && Number.isInteger(wire.float(slot));
    if (!isWholeFloat && !needsNoConversion(wire, slot, schema)) {
      const reason = mismatchReason(schema, kind, schema.type === 'record' ? 'an array of its fields' : undefined);
      throw new CodecError('schema-mismatch', reason, { pointer: pointerTo(out, out.length) });
    }
    copyTree(wire, slot, out);
    return undefined;
  }

  private *collection(container: number, schema: SchemaNode): Descent {
    const { wire, out } = this;
    out.open(wire.kind(container));
    for (let item = container + 1, end = wire.after(container); item < end; item = wire.after(item)) {
      if (schema.type === 'map') {
        copyTree(wire, item, out);
        item = wire.after(item);
      }
      const inner = this.value(item, schema.items);
      if (inner !== undefined) yield inner;
    }
    out.close();
  }

  private *record(array: number, schema: SchemaNode): Descent {
    const { context, wire, out } = this;
    // A missing field takes no bytes, and with `missing=omit` no slot either.
    context.budget.charge(Cost.VALUE + schema.fields.length * Cost.SLOT);
    const record = out.open(Kind.MAP);
    const end = wire.after(array);
    let item = array + 1;
    let index = 0;
    // An element in a gap, or beyond the last field, belongs to a subtype.
    const skipTo = (wanted: number): void => {
      for (; index < wanted && item < end; index++, item = wire.after(item)) {
        if (wire.kind(item) !== Kind.NULL) context.lose('property-dropped', out, record);
      }
    };
    for (const field of schema.fields) {
      skipTo(field.index);
      const isMissing = item === end || wire.kind(item) === Kind.NULL;
      if (isMissing && context.options.missing === 'omit') continue;
      out.derivingFrom(wire, item < end ? item : array);
      this.names.add(field.name);
      if (isMissing) {
        out.addNull();
        continue;
      }
      const inner = this.value(item, field.schema);
      if (inner !== undefined) yield inner;
      item = wire.after(item);
      index++;
    }
    skipTo(Infinity);
    out.close();
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context<UnspokenOptions>): void {
  const schema = schemaOf(context, 'unspoken');
  const wire = context.newTape();
  wire.readingFrom(input);
  msgpack.read(input, wire, context);
  wire.trim();
  runDescent(new RecordReader(context, wire, tape).value(0, schema));
}
