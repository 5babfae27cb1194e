import { Cost } from '../../core/base/budget.js';
import { CodecError, quote } from '../../core/base/errors.js';
import { hashKeyOf } from '../../core/base/hash-keys.js';
import type { Context } from '../../core/format/context.js';
import type { Format } from '../../core/format/format.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { escapeToken, pointerTo } from '../../core/tape/pointer.js';
import type { Tape } from '../../core/tape/tape.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { base64In, fieldSlots, floatIn, integerIn, mismatch } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { integerTypeOf } from './numbers.js';
import { packetIdOf } from './packets.js';

const INTEGER_TEXT = /^-?(0|[1-9]\d{0,19})$/;
const FLOAT_TEXT = /^(-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|NaN|-?Infinity)$/;

type Charset = 'utf-8' | 'latin1';

class PacketWriter {
  constructor(
    private readonly context: Context,
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly charset: Charset,
  ) {}

  value(slot: number, schema: SchemaNode): Descent | undefined {
    const { context, tape, output } = this;
    const kind = tape.kind(slot);
    context.budget.charge(Cost.VALUE);
    if (schema.type === 'record') return this.struct(slot, schema);
    if (schema.type === 'array' && kind === Kind.ARRAY) return this.array(slot, schema);
    if (schema.type === 'map' && kind === Kind.MAP) return this.map(slot, schema);
    if (schema.type === 'integer' || schema.type === 'number') {
      this.number(
        (integerTypeOf(schema) === undefined ? floatIn : integerIn)(context, tape, slot, schema),
        slot,
        schema,
      );
    } else if (schema.type === 'boolean' && (kind === Kind.TRUE || kind === Kind.FALSE)) {
      output.u8(kind === Kind.TRUE ? 1 : 0);
    } else if ((schema.type === 'string' && kind === Kind.STRING) || (schema.type === 'bytes' && kind === Kind.BYTES)) {
      this.counted(slot);
    } else if (schema.type === 'bytes') {
      const bytes = base64In(context, tape, slot, schema);
      output.varint(bytes.length);
      output.data(bytes);
    } else {
      throw mismatch(context, tape, slot, schema);
    }
    return undefined;
  }

  private *struct(map: number, schema: SchemaNode): Descent {
    const slots = fieldSlots(this.context, this.tape, map, schema);
    for (const [position, { name, schema: fieldSchema }] of schema.fields.entries()) {
      if (slots[position] < 0) {
        const pointer = `${pointerTo(this.tape, map)}/${escapeToken(name)}`;
        throw new CodecError(
          'schema-mismatch',
          `The property ${quote(name)} is missing, and wsbps has no optional fields`,
          { pointer },
        );
      }
      const inner = this.value(slots[position], fieldSchema);
      if (inner !== undefined) yield inner;
    }
  }

  private *array(array: number, schema: SchemaNode): Descent {
    const { tape } = this;
    this.output.varint(tape.count(array));
    for (let item = array + 1, end = tape.after(array); item < end; item = tape.after(item)) {
      const inner = this.value(item, schema.items);
      if (inner !== undefined) yield inner;
    }
  }

  private *map(map: number, schema: SchemaNode): Descent {
    const { context, tape, output } = this;
    const keySchema = schema.key?.type === 'string' ? undefined : schema.key;
    // "1" and 1, or "1" and "1.0", are different keys in the source and the same on the wire.
    const written = new Set<string>();
    output.varint(tape.count(map) / 2);
    for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      if (keySchema === undefined) {
        if (tape.kind(key) !== Kind.STRING) throw mismatch(context, tape, key, schema, 'strings as keys');
        this.counted(key);
      } else {
        context.budget.charge(Cost.RARE_VALUE);
        const start = output.length;
        this.numberKey(key, keySchema);
        const bytes = hashKeyOf(output.written(start).toString('latin1'));
        if (written.has(bytes))
          throw context.refusal('Two keys would become the same number', tape, key, 'key-collision');
        written.add(bytes);
      }
      const inner = this.value(key + 1, schema.items);
      if (inner !== undefined) yield inner;
    }
  }

  /** In JSON, a numeric key is its decimal text. */
  private numberKey(key: number, schema: SchemaNode): void {
    const { context, tape } = this;
    if (tape.kind(key) !== Kind.STRING) {
      this.value(key, schema);
      return;
    }
    const text = tape.text(key);
    const isInteger = integerTypeOf(schema) !== undefined;
    if (!(isInteger ? INTEGER_TEXT : FLOAT_TEXT).test(text)) throw mismatch(context, tape, key, schema);
    this.number(isInteger ? BigInt(text) : Number(text), key, schema);
  }

  private number(value: number | bigint, slot: number, schema: SchemaNode): void {
    const { context, tape, output } = this;
    const integer = integerTypeOf(schema);
    if (integer !== undefined) {
      if (value < integer.min || value > integer.max)
        throw mismatch(context, tape, slot, schema, `an integer from ${integer.min} to ${integer.max}`);
      integer.write(output, value);
    } else if (schema.format === 'float') {
      const rounded = Math.fround(Number(value));
      if (Number.isFinite(value) && !Number.isFinite(rounded))
        throw mismatch(context, tape, slot, schema, 'a number within the range of a float32');
      if (!Object.is(rounded, value)) context.lose('float-precision', tape, slot);
      output.f32(rounded);
    } else {
      output.f64(Number(value));
    }
  }

  private counted(slot: number): void {
    const { tape, output } = this;
    if (this.charset === 'latin1' && tape.kind(slot) === Kind.STRING) {
      this.latin1(slot);
      return;
    }
    output.varint(tape.byteLength(slot));
    output.copy(tape.address(slot), tape.byteLength(slot));
  }

  private latin1(slot: number): void {
    const { context, tape, output } = this;
    const text = tape.text(slot);
    if (/[\u0100-\uffff]/.test(text))
      throw context.refusal('The wsbps JavaScript client holds only Latin-1 text', tape, slot);
    output.varint(text.length);
    const address = output.claim(text.length);
    tape.workspace.bytes.write(text, address, 'latin1');
  }
}

export function writerOf(charset: Charset): Format['write'] {
  return (tape, root, output, context) => {
    const packet = schemaOf(context, 'Writing wsbps');
    output.varint(packetIdOf(packet));
    runDescent(new PacketWriter(context, tape, output, charset).value(root, packet));
  };
}
