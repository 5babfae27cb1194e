import { Cost } from '../../core/base/budget.js';
import { hexByte, quote } from '../../core/base/errors.js';
import { MAX_DATE_MILLISECONDS } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, FloatWidth, IntegerStyle, Kind } from '../../core/tape/layout.js';
import { FieldNames } from '../../core/transform/schema/field-names.js';
import { ANY, type SchemaNode } from '../../core/transform/schema/node.js';
import { appendSaved, type Carry, NOTHING_CARRIED, type SavedValue, saveValue } from './carry.js';
import { declarationsOf } from './declarations.js';
import { Dictionary } from './dictionary.js';
import { holds } from './holds.js';
import type { TlpackOptions } from './options.js';
import { InflatedInput, Scope } from './scope.js';
import { addWord, beforeLookup, type Sharing } from './sharing.js';
import { ANY_CODE, codeOf, type Structure, type TypeRegistry } from './structures.js';
import { Code, MARKER_BYTES, Marker, MIN_INFLATED_BYTES, needsDouble } from './wire.js';

/** Before repeats fill more slots than this, a dry run checks that the whole value is valid and within the limits. */
const MAX_UNCHECKED_COPIES = 65536;

/** Reads a document, or one record of a sequence. */
export class ValueReader {
  scope: Scope;
  /** Up to this offset, losses were counted by an earlier reading. */
  countedUpTo = -1;
  private readonly start: number;
  private readonly dictionary: Dictionary;
  private readonly sharing: Sharing;
  private readonly registry: TypeRegistry;
  private names: FieldNames | undefined = undefined;
  private compressedDepth = 0;
  private inflatedBytes: number;
  /** The slots that all repeats so far stand for. */
  private repeatedSlots = 0;
  /** Repeats are only counted, so the tape is of no use. */
  private isDry = false;

  constructor(
    private readonly document: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context<TlpackOptions>,
    private readonly carry = NOTHING_CARRIED,
  ) {
    const { words, types } = declarationsOf(context);
    this.start = document.position;
    this.dictionary = new Dictionary(tape.workspace, words, carry.words);
    this.sharing = { doubtfulWords: carry.doubtfulWords, scope: carry.scope };
    this.registry = types;
    this.scope = new Scope(document, carry);
    this.inflatedBytes = carry.inflatedBytes;
  }

  /** Appends one value. Copies of a Repeat may be left over. */
  read(): void {
    const { bare } = this.registry;
    this.document.beginValue();
    runDescent(bare === undefined ? this.value() : this.structure(bare));
  }

  /** Reads the value without keeping it, and returns true if only checksums follow it. The input stays where it is. */
  dryRun(): boolean {
    const { document, context } = this;
    const { position, valueStart } = document;
    const { copyBytesLeft } = context;
    const scratch = context.newTape();
    scratch.readingFrom(document);
    document.position = this.start;
    const dry = new ValueReader(document, scratch, context, this.carry);
    dry.isDry = true;
    dry.countedUpTo = Infinity;
    dry.read();
    const isLast = dry.isAtEnd();
    document.position = position;
    document.valueStart = valueStart;
    context.copyBytesLeft = copyBytesLeft;
    return isLast;
  }

  /** Verifies the checksums after the value, and returns true if no other value follows. */
  isAtEnd(): boolean {
    if (this.scope.pendingCopies > 0) return false;
    this.scope.verifyChecksums();
    return this.document.remaining === 0;
  }

  /** What the next record needs. Its words take at most `maxWordBytes`. */
  carryOver(maxWordBytes: number): Carry {
    const { scope, sharing } = this;
    return {
      words: this.dictionary.wordsSoFar(maxWordBytes),
      doubtfulWords: sharing.doubtfulWords,
      scope: sharing.scope,
      sum: scope.sum(),
      previous: scope.previous < 0 ? scope.carried : saveValue(this.tape, scope.previous),
      pendingCopies: scope.pendingCopies,
      inflatedBytes: this.inflatedBytes,
    };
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
    this.copyPrevious(1);
    return undefined;
  }

  /** Appends this many of the pending copies. */
  private copyPrevious(copies: number): void {
    const { scope, tape } = this;
    scope.pendingCopies -= copies;
    if (this.isDry) return;
    for (let done = 0; done < copies; done++) {
      if (scope.previous < 0) {
        scope.previous = tape.length;
        appendSaved(tape, scope.carried as SavedValue);
      } else if (tape.kind(scope.previous) < FIRST_CONTAINER) {
        tape.copyLeaf(tape, scope.previous);
      } else {
        copyTree(tape, scope.previous, tape);
        tape.readingFrom(this.document);
      }
    }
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
        this.date();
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
        const value = readInteger(input, code);
        tape.addInteger(
          value,
          typeof value === 'bigint' && this.isBigInt(value) ? IntegerStyle.BIGINT : IntegerStyle.PLAIN,
        );
      }
    }
    return undefined;
  }

  /**
   * The reference implementation writes 64 bits only for a BigInt. Our writer also does when 32 bits are too few, so
   * only a value that would fit in 32 is known to be one. On the way back to tlpack, 64 bits must not become a Double
   * either.
   */
  private isBigInt(value: bigint): boolean {
    if (needsDouble(value)) return this.context.target?.partly === holds.partly;
    return value >= -(2 ** 31) && value < 2 ** 32;
  }

  private date(): void {
    const milliseconds = this.scope.input.f64(true);
    if (this.document.position > this.countedUpTo) this.tape.addDate(milliseconds);
    else if (Math.abs(milliseconds) <= MAX_DATE_MILLISECONDS) this.tape.addDate(Math.trunc(milliseconds));
    else this.tape.addNull();
  }

  private string(code: Code): void {
    const { scope, tape, dictionary } = this;
    const number = scope.length();
    if (code === Code.KNOWN_WORD) {
      this.knownWord(number);
      return;
    }
    const address = scope.input.takeUtf8(number);
    if (code === Code.NEW_WORD) addWord(this.sharing, dictionary, address, number);
    tape.push(Kind.STRING, number, address, 0);
  }

  private knownWord(index: number): void {
    const { dictionary, tape } = this;
    const { input } = this.scope;
    beforeLookup(this.sharing, dictionary, index, input);
    if (index < dictionary.size) {
      const length = dictionary.lengthOf(index);
      this.context.chargeCopy(length);
      tape.push(Kind.STRING, length, dictionary.addressOf(index), 0);
      return;
    }
    if (dictionary.isFull) {
      const cause = `the word ${index} was not kept, because the stream's dictionary is full`;
      throw input.malformedWithAdvice(cause, { action: 'raise-limit', limit: 'maxBody' }, undefined, 'body-too-large');
    }
    const advice = { action: 'set-option', option: 'dictionary', goal: 'if the writer had a static one' } as const;
    throw input.malformedWithAdvice(`the dictionary has no word ${index}`, advice, undefined, 'dictionary-mismatch');
  }

  /** Reads a Repeat, and checks its copies against the limits and the budget before any is made. */
  private repeat(): void {
    const { scope, tape, context } = this;
    const { previous, carried } = scope;
    const copies = scope.length();
    if (copies === 0) throw scope.input.malformed('a repeat has a count of 0');
    // An open container has a negative end.
    const slotsEach = previous < 0 ? Number(carried !== undefined) : tape.after(previous) - previous;
    if (slotsEach <= 0) throw scope.input.malformed('a repeat has no finished value before it');
    const wasChecked = this.isDry || this.repeatedSlots > MAX_UNCHECKED_COPIES;
    this.repeatedSlots += copies * slotsEach;
    const unwritten = this.isDry ? this.repeatedSlots : copies * slotsEach;
    if (tape.length + unwritten > context.limits.maxValues) throw tape.exceeded('maxValues');
    // The tape charges for each copy as it is made, so this only fails early.
    if (unwritten > context.budget.affordable(Cost.VALUE)) context.budget.charge(unwritten * Cost.VALUE);
    if (!wasChecked && this.repeatedSlots > MAX_UNCHECKED_COPIES) {
      // A document that goes on after its value is refused, or read again as records. Neither needs the copies.
      this.isDry = !this.dryRun() && this.carry === NOTHING_CARRIED;
    }
    context.chargeCopy(copies * (previous < 0 ? (carried?.bytes?.length ?? 0) : bytesWithin(tape, previous)));
    scope.pendingCopies = copies;
  }

  private *vector(items: SchemaNode): Descent {
    const { scope } = this;
    // A Repeat can supply the items, so the count cannot be checked against the remaining bytes. Nothing is allocated
    // for it.
    let left = scope.length();
    const hasCodes = codeOf(items) === ANY_CODE;
    this.tape.open(Kind.ARRAY);
    while (left > 0) {
      const copies = hasCodes ? Math.min(left, scope.pendingCopies) : 0;
      left -= Math.max(copies, 1);
      if (copies > 0) {
        this.copyPrevious(copies);
        continue;
      }
      const inner = hasCodes ? this.value() : this.typed(items);
      if (inner !== undefined) yield inner;
    }
    this.tape.close();
  }

  private *dynamicVector(): Descent {
    const { scope } = this;
    this.tape.open(Kind.ARRAY);
    for (this.copyPrevious(scope.pendingCopies); !scope.skipEnd(); this.copyPrevious(scope.pendingCopies)) {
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
    const allowed = this.context.limits.maxBody - this.inflatedBytes;
    const bytes = allowed > 0 ? outer.inflate(allowed) : undefined;
    if (bytes === undefined) throw tape.exceeded('maxBody');
    this.inflatedBytes += Math.max(bytes.length, MIN_INFLATED_BYTES);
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
      this.names ??= new FieldNames(tape);
      this.names.add(field.name);
      if (marker === Marker.NULL) tape.addNull();
      const inner = marker === undefined ? this.typed(field.schema) : undefined;
      if (inner !== undefined) yield inner;
    }
    if (hasChecksum) scope.verifyChecksum();
    tape.close();
  }
}

/** The bytes of the strings and binary values in a node. */
function bytesWithin(tape: TapeBuilder, root: number): number {
  const end = tape.after(root);
  let bytes = 0;
  tape.workspace.budget.charge((end - root) * Cost.SLOT);
  for (let slot = root; slot < end; slot++) {
    const kind = tape.kind(slot);
    if (kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER) bytes += tape.byteLength(slot);
  }
  return bytes;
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
