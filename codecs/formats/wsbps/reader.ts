import type { Advice } from '../../core/base/advice.js';
import { isUtf8Name, unknownCharset } from '../../core/base/charsets.js';
import { chargeDecoding, decodeText, isKnownEncoding } from '../../core/base/encodings.js';
import { quote } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { Format } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { FloatWidth, Kind } from '../../core/tape/layout.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { FieldNames } from '../../core/transform/schema/field-names.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { integerTypeOf, readVarint } from './numbers.js';
import type { WsbpsOptions } from './options.js';
import { packetIdOf, packetWithId } from './packets.js';

/** A struct without fields takes no bytes, so the input's length puts no bound on how many there are. */
const MAX_EMPTY_ITEMS = 65536;

const LATIN1_ADVICE: Advice = {
  action: 'set-option',
  option: 'charset',
  value: 'latin1',
  goal: 'if the JavaScript client wrote it',
};

class PacketReader {
  private readonly names: FieldNames;
  private emptyItems = 0;

  constructor(
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    /** Undefined for UTF-8. */
    private readonly encoding: string | undefined,
  ) {
    this.names = new FieldNames(tape);
  }

  value(schema: SchemaNode): Descent | undefined {
    this.input.beginValue();
    if (schema.type === 'record') return this.struct(schema);
    if (schema.type === 'array' || schema.type === 'map') return this.collection(schema);
    this.scalar(schema);
    return undefined;
  }

  *struct(schema: SchemaNode): Descent {
    const { input, tape } = this;
    tape.open(Kind.MAP);
    for (const field of schema.fields) {
      input.beginValue();
      this.names.add(field.name);
      const inner = this.value(field.schema);
      if (inner !== undefined) yield inner;
    }
    tape.close();
  }

  /** varint count, then the items, or a key and a value for each entry. */
  private *collection(schema: SchemaNode): Descent {
    const { input, tape } = this;
    const isMap = schema.type === 'map';
    const count = readVarint(input);
    if (count > MAX_EMPTY_ITEMS) input.checkCount(count);
    tape.open(isMap ? Kind.MAP : Kind.ARRAY);
    for (let done = 0; done < count; done++) {
      const start = input.position;
      input.beginValue();
      if (isMap && schema.key !== undefined) this.scalar(schema.key);
      else if (isMap) this.string();
      const inner = this.value(schema.items);
      if (inner !== undefined) yield inner;
      if (input.position === start && ++this.emptyItems > MAX_EMPTY_ITEMS) {
        throw input.malformed(
          `a packet has more than ${MAX_EMPTY_ITEMS} empty structs in arrays`,
          start,
          'too-many-values',
        );
      }
    }
    tape.close();
  }

  private string(): void {
    const { input, tape, encoding } = this;
    const length = readVarint(input);
    const start = input.position;
    const address = input.take(length);
    if (encoding === undefined) {
      if (!tape.workspace.isUtf8(address, length))
        throw input.malformedWithAdvice('a string is not valid UTF-8', LATIN1_ADVICE, start);
      tape.addLeaf(Kind.STRING, address, length);
      return;
    }
    chargeDecoding(tape.workspace.budget, length);
    const text = decodeText(input.bytes.subarray(start, input.position), encoding);
    if (text === undefined) throw input.malformed(`a string is not valid ${quote(encoding)}`, start);
    tape.addText(text);
  }

  private scalar(schema: SchemaNode): void {
    const { input, tape } = this;
    if (schema.type === 'string') {
      this.string();
    } else if (schema.type === 'bytes') {
      const length = readVarint(input);
      tape.addLeaf(Kind.BYTES, input.take(length), length);
    } else if (schema.type === 'boolean') {
      const byte = input.u8();
      if (byte > 1) throw input.malformed(`a boolean is ${byte}, not 0 or 1`);
      tape.addBoolean(byte === 1);
    } else {
      const integer = integerTypeOf(schema);
      if (integer !== undefined) tape.addInteger(integer.read(input));
      else if (schema.format === 'float') tape.addFloat(input.f32(), FloatWidth.SINGLE);
      else tape.addFloat(input.f64());
    }
  }
}

function readPacketId(input: Input, context: Context): SchemaNode {
  const named = context.options.schema === undefined ? undefined : schemaOf(context, 'wsbps');
  input.beginValue();
  const id = readVarint(input);
  const packet = named ?? packetWithId(id, input, context);
  const expected = packetIdOf(packet);
  if (id !== expected) throw input.malformed(`the packet id is ${id}, but the schema ${packet.name} has ${expected}`);
  return packet;
}

/** Opens the map of the option `envelope`, up to the key of the packet's fields. */
function openEnvelope(packet: SchemaNode, tape: TapeBuilder): void {
  tape.open(Kind.MAP);
  tape.addText('packet');
  tape.addText(packet.name);
  tape.addText('id');
  tape.addInteger(packetIdOf(packet));
  tape.addText('fields');
}

/** The option `charset` overrides `usualCharset`. */
export function readerOf(usualCharset: string): Format<WsbpsOptions>['read'] {
  return (input, tape, context) => {
    const { charset = usualCharset, envelope } = context.options;
    const encoding = isUtf8Name(charset) ? undefined : charset;
    if (encoding !== undefined && !isKnownEncoding(encoding)) throw unknownCharset(encoding);
    const packet = readPacketId(input, context);
    if (envelope) openEnvelope(packet, tape);
    runDescent(new PacketReader(input, tape, encoding).struct(packet));
    if (envelope) tape.close();
  };
}
