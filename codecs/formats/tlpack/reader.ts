import { hexByte, quote } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, FloatWidth, IntegerStyle, Kind } from '../../core/tape/layout.js';
import { ANY, type SchemaNode } from '../../core/transform/schema/node.js';
import { Dictionary } from './dictionary.js';
import type { TlpackOptions } from './options.js';
import { InflatedInput, Scope } from './scope.js';
import { ANY_CODE, codeOf, type Structure, TypeRegistry } from './structures.js';
import { Code, MARKER_BYTES, Marker, MIN_INFLATED_BYTES } from './wire.js';

class Reader {
  private readonly dictionary: Dictionary;
  private readonly registry: TypeRegistry;
  private scope: Scope;
  private compressedDepth = 0;
  /** Bytes that compressed values may still inflate to. */
  private inflateBudget: number;

  constructor(
    private readonly document: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context<TlpackOptions>,
  ) {
    this.dictionary = new Dictionary(context);
    this.registry = new TypeRegistry(context);
    this.scope = new Scope(document);
    this.inflateBudget = context.limits.maxBody;
  }

  read(): void {
    const { bare } = this.registry;
    this.document.beginValue();
    runDescent(bare === undefined ? this.value() : this.structure(bare));
    this.scope.refusePendingCopies('the end');
    this.scope.verifyChecksums();
  }

  /** Reads a value with its type code, or appends the next pending copy of a Repeat. */
  private value(): Descent | undefined {
    const { scope, tape } = this;
    const { input } = scope;
    if (scope.pendingCopies === 0) {
      let code: number;
      do {
        scope.verifyChecksums();
        input.beginValue();
        code = input.u8();
      } while (code === Code.END);
      if (code >= Code.FIRST_EXTENSION) return this.extension(code);
      if (code === Code.DYNAMIC_VECTOR) return this.dynamicVector();
      if (code !== Code.REPEAT) {
        scope.previous = tape.length;
        return this.payload(code);
      }
      this.repeat();
    }
    scope.pendingCopies--;
    if (tape.kind(scope.previous) < FIRST_CONTAINER) {
      tape.copyLeaf(tape, scope.previous);
    } else {
      copyTree(tape, scope.previous, tape);
      tape.readingFrom(this.document);
    }
    return undefined;
  }

  private payload(code: number): Descent | undefined {
    const { scope, tape } = this;
    const { input } = scope;
    switch (code) {
      case Code.KNOWN_WORD:
      case Code.NEW_WORD:
      case Code.STRING:
        this.string(code);
        break;
      case Code.MAP:
        return this.map();
      case Code.VECTOR:
        return this.vector(ANY);
      case Code.FALSE:
      case Code.TRUE:
        tape.addBoolean(code === Code.TRUE);
        break;
      case Code.NULL:
        tape.addNull();
        break;
      case Code.DOUBLE:
        tape.addFloat(input.f64(true));
        break;
      case Code.FLOAT:
        tape.addFloat(input.f32(true), FloatWidth.SINGLE);
        break;
      case Code.DATE:
        tape.addDate(input.f64(true));
        break;
      case Code.BINARY: {
        const length = scope.length();
        tape.addLeaf(Kind.BYTES, input.take(length), length);
        break;
      }
      case Code.GZIP:
        return this.compressed();
      case Code.STRUCTURE:
        return this.structure(this.readStructureId());
      default: {
        // The reference implementation writes 64 bits only for a BigInt. Our writer also does when 32 bits are too few,
        // so only a 64-bit value that would fit in 32 is known to be a BigInt.
        const value = readInteger(input, code);
        const isBigInt = typeof value === 'bigint' && value >= -(2 ** 31) && value < 2 ** 32;
        tape.addInteger(value, isBigInt ? IntegerStyle.BIGINT : IntegerStyle.PLAIN);
      }
    }
    return undefined;
  }

  private string(code: Code): void {
    const { scope, tape, dictionary } = this;
    const number = scope.length();
    if (code !== Code.KNOWN_WORD) {
      const address = scope.input.takeUtf8(number);
      if (code === Code.NEW_WORD) dictionary.findOrAdd(address, number);
      tape.push(Kind.STRING, number, address, 0);
    } else if (number < dictionary.lengths.length) {
      this.context.chargeCopy(dictionary.lengths[number]);
      tape.push(Kind.STRING, dictionary.lengths[number], dictionary.addresses[number], 0);
    } else {
      const advice = { action: 'set-option', option: 'dictionary', goal: 'if the writer had a static one' } as const;
      throw scope.input.malformedWithAdvice(
        `the dictionary has no word ${number}`,
        advice,
        undefined,
        'dictionary-mismatch',
      );
    }
  }

  /** Reads a Repeat, and checks the total size of its copies against the limits before any is made. */
  private repeat(): void {
    const { scope, tape, context } = this;
    const { previous } = scope;
    const copies = scope.length();
    if (copies === 0) throw scope.input.malformed('a repeat has a count of 0');
    // An open container has a negative end.
    const end = previous < 0 ? -1 : tape.after(previous);
    if (end < 0) throw scope.input.malformed('a repeat has no finished value before it');
    if (tape.length + copies * (end - previous) > context.limits.maxValues) throw tape.exceeded('maxValues');
    for (let slot = previous; slot < end; slot++) {
      const kind = tape.kind(slot);
      if (kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER) context.chargeCopy(copies * tape.byteLength(slot));
    }
    scope.pendingCopies = copies;
  }

  private *vector(items: SchemaNode): Descent {
    // A Repeat can supply the items, so the count cannot be checked against the remaining bytes. Nothing is allocated
    // for it.
    const count = this.scope.length();
    this.tape.open(Kind.ARRAY);
    for (let done = 0; done < count; done++) {
      const inner = items === ANY ? this.value() : this.typed(items);
      if (inner !== undefined) yield inner;
    }
    this.tape.close();
  }

  private *dynamicVector(): Descent {
    const { scope } = this;
    this.tape.open(Kind.ARRAY);
    while (scope.pendingCopies > 0 || !scope.skipEnd()) {
      const inner = this.value();
      if (inner !== undefined) yield inner;
    }
    this.tape.close();
  }

  private *map(): Descent {
    const { scope } = this;
    const { input } = scope;
    this.tape.open(Kind.MAP);
    for (scope.refusePendingCopies('a key'); !scope.skipEnd(); scope.refusePendingCopies('a key')) {
      input.beginValue();
      const code = input.u8();
      if (code !== Code.KNOWN_WORD && code !== Code.NEW_WORD) {
        throw input.malformed(`a key begins with the byte ${hexByte(code)}, and is no dictionary word`);
      }
      this.string(code);
      const inner = this.value();
      if (inner !== undefined) yield inner;
    }
    this.tape.close();
  }

  private *compressed(): Descent {
    const { scope: outer, tape } = this;
    if (++this.compressedDepth > this.context.limits.maxDepth) throw tape.exceeded('maxDepth');
    const bytes = this.inflateBudget > 0 ? outer.inflate(this.inflateBudget) : undefined;
    if (bytes === undefined) throw tape.exceeded('maxBody');
    this.inflateBudget -= Math.max(bytes.length, MIN_INFLATED_BYTES);
    const scope = new Scope(new InflatedInput(this.document, bytes));
    this.scope = scope;
    const inner = this.value();
    if (inner !== undefined) yield inner;
    scope.refusePendingCopies('the end');
    scope.verifyChecksums();
    if (scope.input.remaining > 0) throw scope.input.malformed('more follows the first value');
    this.scope = outer;
    this.compressedDepth--;
  }

  private *extension(token: number): Descent {
    const { tape } = this;
    const schema = this.registry.extensions.get(token);
    if (schema === undefined) {
      const advice = { action: 'set-option', option: 'tlpack', goal: 'to declare it' } as const;
      throw this.scope.input.malformedWithAdvice(`the extension ${token} is unknown`, advice);
    }
    tape.open(Kind.TAG);
    tape.addInteger(token);
    const inner = this.typed(schema);
    if (inner !== undefined) yield inner;
    tape.close();
  }

  /** Reads a value whose type the schema fixes, so that it has no type code. */
  private typed(schema: SchemaNode): Descent | undefined {
    const { input } = this.scope;
    const code = codeOf(schema);
    input.beginValue();
    if (code === ANY_CODE) return this.value();
    if (code === Code.VECTOR) return this.vector(schema.items);
    if (code === Code.STRUCTURE) return this.structure(this.readStructureId(this.registry.structure(schema)));
    if (code === Code.INT64 || code === Code.UINT64) {
      this.tape.addInteger(readInteger(input, code));
      return undefined;
    }
    if (code !== Code.TRUE) return this.payload(code);
    const byte = input.u8();
    if (byte !== Code.TRUE && byte !== Code.FALSE) throw input.malformed(`the byte ${hexByte(byte)} is no boolean`);
    return this.payload(byte);
  }

  private readStructureId(expected?: Structure): Structure {
    const { input } = this.scope;
    const id = input.u32(true);
    const structure = expected ?? this.registry.byId.get(id);
    if (structure?.id === id) return structure;
    const fault = expected ? `is not ${quote(expected.schema.name)}` : 'is unknown; describe it with "schema"';
    throw input.malformed(`the structure with the id ${id} ${fault}`);
  }

  private *structure({ schema, version, hasChecksum }: Structure): Descent {
    const { scope, tape } = this;
    const { input } = scope;
    const found = input.u8();
    if (found !== version) {
      const cause = `the structure ${quote(schema.name)} has the version ${found}, but its definition is for ${version}`;
      throw input.malformed(cause, input.position - 1, 'unsupported-version');
    }
    tape.open(Kind.MAP);
    for (const field of schema.fields) {
      input.beginValue();
      const marker = field.required ? undefined : readMarker(input);
      if (marker === Marker.ABSENT) continue;
      this.context.chargeCopy(field.name.length);
      tape.addText(field.name);
      if (marker === Marker.NULL) tape.addNull();
      const inner = marker === undefined ? this.typed(field.schema) : undefined;
      if (inner !== undefined) yield inner;
    }
    if (hasChecksum) scope.verifyChecksum();
    tape.close();
  }
}

function readMarker(input: Input): Marker | undefined {
  if (input.remaining < MARKER_BYTES) return undefined;
  const word = input.u32(true);
  if (word === Marker.ABSENT || word === Marker.NULL) return word;
  input.position -= MARKER_BYTES;
  return undefined;
}

function readInteger(input: Input, code: number): number | bigint {
  switch (code) {
    case Code.UINT8:
      return input.u8();
    case Code.UINT16:
      return input.u16(true);
    case Code.UINT32:
      return input.u32(true);
    case Code.UINT64:
      return input.u64(true);
    case Code.INT8:
      return input.i8();
    case Code.INT16:
      return input.i16(true);
    case Code.INT32:
      return input.i32(true);
    case Code.INT64:
      return input.i64(true);
    default:
      throw input.malformed(`no value begins with the byte ${hexByte(code)}`);
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context<TlpackOptions>): void {
  new Reader(input, tape, context).read();
}
