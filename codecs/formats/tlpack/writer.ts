import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { IntList } from '../../core/base/int-list.js';
import { MIB } from '../../core/base/limits.js';
import type { Context } from '../../core/format/context.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { FIRST_CONTAINER, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { fieldSlots, mismatch, positionOf } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { declarationsOf, refuseBareStructure } from './declarations.js';
import { Dictionary, NO_WORDS } from './dictionary.js';
import { LeafWriter } from './leaves.js';
import type { TlpackOptions } from './options.js';
import { ANY_CODE, codeOf, type Structure, type TypeRegistry } from './structures.js';
import { Code, MARKER_BYTES, Marker, sumOf } from './wire.js';
import { sameBytes, type WordList } from './words.js';

/** Whether a Repeat of the first node may stand for the second. */
function isRepeatOf(tape: Tape, first: number, second: number): boolean {
  const kind = tape.kind(first);
  if (kind !== tape.kind(second)) return false;
  if (kind <= Kind.TRUE) return true;
  if (kind === Kind.STRING) {
    const length = tape.byteLength(first);
    if (length !== tape.byteLength(second)) return false;
    const { bytes, budget } = tape.workspace;
    budget.charge(length * Cost.BYTE);
    return sameBytes(bytes, tape.address(first), bytes, tape.address(second), length);
  }
  if (kind > Kind.FLOAT || tape.variant(first) !== tape.variant(second)) return false;
  const hasSameBits = tape.word(first, 2) === tape.word(second, 2) && tape.word(first, 3) === tape.word(second, 3);
  return hasSameBits && !(kind === Kind.FLOAT && Number.isNaN(tape.float(first)));
}

function matchesFields(tape: Tape, map: number, schema: SchemaNode): boolean {
  tape.workspace.budget.charge(Cost.VALUE + schema.fields.length * Cost.SLOT);
  let missing = schema.fields.filter(({ required }) => required).length;
  for (let key = map + 1, end = tape.after(map), position = -1; key < end; key = tape.after(key + 1)) {
    position = positionOf(tape, key, schema, position + 1);
    if (position < 0) return false;
    if (schema.fields[position].required) missing--;
  }
  return missing === 0;
}

/** What writing one record of a stream leaves for the next. It is plain data, which no later record changes. */
export interface WriteState {
  readonly words: WordList;
  /** The sum of the bytes since the last checksum. */
  readonly sum: number;
}

const START: WriteState = { words: NO_WORDS, sum: 0 };
/** Once a stream's dictionary has this size, it takes no more words. So neither end needs more memory as it goes on. */
const MAX_STREAM_WORD_BYTES = MIB;

class Writer {
  private readonly dictionary: Dictionary;
  private readonly leaves: LeafWriter;
  private readonly registry: TypeRegistry;
  /** For each property that is given but not required: its offset in the output, then its slot. */
  private readonly optionals = new IntList();
  private summedFrom: number;
  private carriedSum: number;

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context<TlpackOptions>,
    state = START,
  ) {
    const { words, types } = declarationsOf(context);
    this.dictionary = new Dictionary(tape.workspace, words, state.words);
    this.leaves = new LeafWriter(tape, output, context, this.dictionary);
    this.registry = types;
    this.summedFrom = output.length;
    this.carriedSum = state.sum;
  }

  write(root: number): void {
    const { bare } = this.registry;
    const { sequence, checksum } = this.context.options;
    if (bare !== undefined) runDescent(this.body(root, bare));
    else runDescent(sequence && this.tape.kind(root) === Kind.ARRAY ? this.stream(root) : this.value(root));
    if (checksum) this.checksum(true);
    this.refuseMarkers(false);
  }

  writeRecord(root: number, isFirst: boolean): WriteState {
    if (isFirst) this.output.u8(Code.DYNAMIC_VECTOR);
    runDescent(this.value(root));
    this.refuseMarkers(true);
    const maxWordBytes = Math.min(MAX_STREAM_WORD_BYTES, this.context.limits.maxBody);
    return { words: this.dictionary.wordsSoFar(maxWordBytes), sum: this.sum() };
  }

  private value(slot: number): Descent | undefined {
    const { tape, output } = this;
    const kind = tape.kind(slot);
    if (kind >= FIRST_CONTAINER) this.context.budget.charge(Cost.VALUE);
    if (kind === Kind.ARRAY) {
      output.u8(Code.VECTOR);
      return this.vector(slot);
    }
    if (kind === Kind.MAP) {
      const structure = this.registry.candidates.find(({ schema }) => matchesFields(tape, slot, schema));
      output.u8(structure === undefined ? Code.MAP : Code.STRUCTURE);
      return structure === undefined ? this.map(slot) : this.typed(slot, structure.schema);
    }
    if (kind === Kind.TAG) return this.extension(slot);
    this.leaves.coded(slot, kind);
    return undefined;
  }

  /**
   * A Repeat is written only after an equal scalar and never extends past its vector, because the reference
   * implementation reads only those cases correctly.
   */
  private *vector(array: number): Descent {
    const { tape } = this;
    this.leaves.length(tape.count(array), array);
    for (let item = array + 1, end = tape.after(array); item < end; ) {
      const { lossCount } = this.context;
      const inner = this.value(item);
      if (inner !== undefined) yield inner;
      const first = item;
      item = tape.after(item);
      // A value that had a loss is written again, so that each copy counts.
      const mayRepeat = inner === undefined && this.context.lossCount === lossCount;
      while (mayRepeat && item < end && isRepeatOf(tape, first, item)) item++;
      if (item === tape.after(first)) continue;
      this.output.u8(Code.REPEAT);
      this.leaves.length(item - first - 1, first);
    }
  }

  private *stream(array: number): Descent {
    this.output.u8(Code.DYNAMIC_VECTOR);
    yield this.items(array, undefined);
    this.output.u8(Code.END);
  }

  private *items(array: number, schema: SchemaNode | undefined): Descent {
    for (let item = array + 1, end = this.tape.after(array); item < end; item = this.tape.after(item)) {
      const inner = schema === undefined ? this.value(item) : this.typed(item, schema);
      if (inner !== undefined) yield inner;
    }
  }

  private *map(map: number): Descent {
    for (let key = map + 1, end = this.tape.after(map); key < end; key = this.tape.after(key + 1)) {
      this.leaves.word(key);
      const inner = this.value(key + 1);
      if (inner !== undefined) yield inner;
    }
    this.output.u8(Code.END);
  }

  private *extension(tag: number): Descent {
    const token = Number(this.tape.integer(tag + 1));
    this.output.u8(token);
    const inner = this.typed(tag + 2, this.registry.extensions.get(token) as SchemaNode);
    if (inner !== undefined) yield inner;
  }

  /** Writes a value whose type the schema fixes, so that it has no type code. */
  private typed(slot: number, schema: SchemaNode): Descent | undefined {
    const { tape } = this;
    const code = codeOf(schema);
    if (code === ANY_CODE) return this.value(slot);
    if (code === Code.STRUCTURE) {
      const structure = this.registry.structure(schema);
      this.output.u32(structure.id, true);
      return this.body(slot, structure);
    }
    if (code === Code.MAP && tape.kind(slot) === Kind.MAP) return this.map(slot);
    if (code === Code.VECTOR && tape.kind(slot) === Kind.ARRAY) {
      if (codeOf(schema.items) === ANY_CODE) return this.vector(slot);
      this.leaves.length(tape.count(slot), slot);
      return this.items(slot, schema.items);
    }
    this.leaves.typed(slot, code, schema);
    return undefined;
  }

  private *body(map: number, { schema, version, hasChecksum }: Structure): Descent {
    const { tape, output, context } = this;
    const slots = fieldSlots(context, tape, map, schema);
    output.u8(version);
    for (const [position, field] of schema.fields.entries()) {
      const slot = slots[position];
      if (field.required && slot < 0) throw mismatch(context, tape, map, schema, `the property ${quote(field.name)}`);
      if (!field.required && (slot < 0 || tape.kind(slot) === Kind.NULL)) {
        output.u32(slot < 0 ? Marker.ABSENT : Marker.NULL, true);
        continue;
      }
      if (!field.required) this.optionals.push(output.length).push(slot);
      const inner = this.typed(slot, field.schema);
      if (inner !== undefined) yield inner;
    }
    if (hasChecksum) this.checksum(false);
  }

  private sum(): number {
    const { base, length, workspace } = this.output;
    workspace.budget.charge((length - this.summedFrom) * Cost.BYTE);
    return (this.carriedSum + sumOf(workspace.bytes, base + this.summedFrom, base + length)) >>> 0;
  }

  private checksum(withCode: boolean): void {
    const { output } = this;
    const sum = this.sum();
    if (withCode) output.u8(Code.CHECKSUM);
    output.u32(sum, true);
    this.summedFrom = output.length;
    this.carriedSum = 0;
  }

  /**
   * A short value and the bytes after it can together look like a marker, so this check runs after everything is
   * written. If `moreFollows`, the last bytes count as the start of a marker when they could be.
   */
  private refuseMarkers(moreFollows: boolean): void {
    const { optionals, output } = this;
    for (let at = 0; at < optionals.length; at += 2) {
      const offset = optionals.get(at);
      const known = Math.min(MARKER_BYTES, output.length - offset);
      if (known < MARKER_BYTES && !moreFollows) return;
      const mask = -1 >>> (8 * (MARKER_BYTES - known));
      const word = output.workspace.view.getUint32(output.base + offset, true);
      if (((word ^ Marker.ABSENT) & mask) !== 0 && ((word ^ Marker.NULL) & mask) !== 0) continue;
      const reason = 'The bytes of this optional property are those that tlpack uses for an absent or null one';
      throw this.context.refusal(reason, this.tape, optionals.get(at + 1));
    }
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context<TlpackOptions>): void {
  new Writer(tape, output, context).write(root);
}

export function writeRecord(
  tape: Tape,
  root: number,
  output: Output,
  context: Context<TlpackOptions>,
  state: WriteState | undefined,
): WriteState {
  if (state === undefined) refuseBareStructure(context);
  context.budget.charge(Cost.RARE_VALUE);
  return new Writer(tape, output, context, state).writeRecord(root, state === undefined);
}

export function writeEnd(output: Output, context: Context<TlpackOptions>, state: WriteState | undefined): void {
  if (state === undefined) output.u8(Code.DYNAMIC_VECTOR);
  output.u8(Code.END);
  if (!context.options.checksum) return;
  output.u8(Code.CHECKSUM);
  output.u32(state?.sum ?? Code.DYNAMIC_VECTOR, true);
}
