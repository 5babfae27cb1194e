import { Cost } from '../../core/base/budget.js';
import { CodecError, hexByte } from '../../core/base/errors.js';
import { limitExceeded } from '../../core/base/limits.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { featuresOf } from '../../core/tape/kinds.js';
import { Kind, Register, Status } from '../../core/tape/layout.js';
import { pointerTo } from '../../core/tape/pointer.js';
import { beginReading, chargeFullTape, endReading } from '../../core/tape/reader-kernel.js';
import { validityFault } from '../../core/tape/validity.js';
import type { Dictionary } from './dictionary.js';
import { CHECKSUM_BYTES, readDictionary, readFlags, verifyChecksum } from './header.js';
import { Fault, HeaderFlag } from './wire.js';

interface ReaderKernel {
  readTagged(dictionary: number, counting: boolean): number;
}

const CAUSES: Record<Fault, (detail: number) => string> = {
  [Fault.RESERVED_TAG]: (tag) => `the tag ${hexByte(tag)} is reserved; a later release may have written it`,
  [Fault.RESERVED_TYPE]: (type) => `the type ${type} is reserved; a later release may have written it`,
  [Fault.MISPLACED_TAG]: (tag) => `the tag ${hexByte(tag)} cannot stand here`,
  [Fault.LONG_VARINT]: () => 'a varint has more than 64 bits',
  [Fault.NOT_UTF8]: () => 'a string or symbol is not valid UTF-8',
  [Fault.NOT_ASCII]: () => 'a US-ASCII string is not ASCII',
  [Fault.UNKNOWN_RUN]: (run) => `string ${run} is used before it is defined`,
  [Fault.UNKNOWN_SHAPE]: (shape) => `key list ${shape} is used before it is defined`,
  [Fault.UNKNOWN_ANCHOR]: (anchor) => `shared value ${anchor} is referred to before it is defined`,
  [Fault.OUT_OF_RANGE]: () => 'a number is outside the range of its form',
  [Fault.BAD_PACK]: () => 'a pack has a count, width, column or cell that is out of range',
  [Fault.BAD_SHAPE]: () => 'a key list is empty, or belongs to a type that has no keys',
  [Fault.BAD_ENCODING]: () => 'the name of an encoding is not ASCII of at most 255 characters',
};

/**
 * Packs and shapes can produce more nodes than bytes, so the tape's size is a guess. It grows by this factor if too
 * small.
 */
const GROWTH = 4;
const MAX_SPARE_SLOTS = 1 << 19;
/** If a document needs more slots than this, its values are counted before its packs are expanded. */
const MAX_UNCOUNTED_SLOTS = 1 << 20;
/** Counting reserves room for `maxValues` slots, without touching it. More slots than this cannot be reserved. */
const MAX_COUNTED_SLOTS = 1 << 25;

/**
 * For each tape: the addresses of the dictionaries that earlier records point into, and the tape's length at the last
 * load.
 */
const loaded = new WeakMap<TapeBuilder, { length: number; addresses: Map<Dictionary, number> }>();

/** Stores a dictionary's image in the workspace and returns its address. The records of one sequence share one copy. */
function load(dictionary: Dictionary, tape: TapeBuilder): number {
  let earlier = loaded.get(tape);
  if (earlier === undefined || tape.length <= earlier.length) {
    earlier = { length: 0, addresses: new Map() };
    loaded.set(tape, earlier);
  }
  earlier.length = tape.length;
  const address = earlier.addresses.get(dictionary) ?? tape.workspace.storeBytes(dictionary.image);
  earlier.addresses.set(dictionary, address);
  return address;
}

function runKernel(input: Input, tape: TapeBuilder, dictionary: number, slots: number, counting = false): number {
  const { workspace } = tape;
  beginReading(input, tape, slots);
  const { top } = workspace;
  const status = workspace.kernelsAs<ReaderKernel>().readTagged(dictionary, counting);
  // The kernel allocates only scratch memory, so all of it can be freed.
  workspace.top = top;
  return status;
}

function readGrowingTape(input: Input, tape: TapeBuilder, dictionary: number): number {
  const { remaining } = input;
  const { maxValues } = tape.owner.limits;
  let slots = remaining + Math.min(remaining * GROWTH, MAX_SPARE_SLOTS) + 1;
  while (true) {
    const status = runKernel(input, tape, dictionary, slots);
    if (status !== Status.TOO_MANY_VALUES || tape.capacity >= maxValues) return status;
    chargeFullTape(tape);
    slots = Math.max(slots, tape.capacity - tape.length) * GROWTH;
    // The inspector shows the values before an error, so counting is skipped when tracing.
    if (slots <= MAX_UNCOUNTED_SLOTS || maxValues > MAX_COUNTED_SLOTS || tape.trace !== undefined) continue;
    const counted = runKernel(input, tape, dictionary, maxValues, true);
    if (counted !== Status.OK) return counted;
  }
}

function maxDigitCount(tape: TapeBuilder, slot: number): number {
  const text = tape.bytes(slot);
  const sign = text[0] === '-'.charCodeAt(0) ? 1 : 0;
  const slash = text.indexOf('/');
  return slash < 0 ? text.length - sign : Math.max(slash - sign, text.length - slash - 1);
}

/** Validates the nodes of rare kinds from `root` on, and adds their feature bits to the tape. */
function checkRareNodes(input: Input, tape: TapeBuilder, root: number): void {
  const { limits } = tape.owner;
  for (let slot = root; slot < tape.length; slot++) {
    const kind = tape.kind(slot);
    const variant = tape.variant(slot);
    if (kind === Kind.STRING || kind === Kind.SYMBOL || (variant === 0 && kind <= Kind.FLOAT)) continue;
    tape.features |= featuresOf(kind, variant);
    if (kind === Kind.ARRAY || kind === Kind.MAP) continue;
    tape.owner.budget.charge(Cost.VALUE);
    const isTooLong =
      (kind === Kind.BIG_INTEGER || kind === Kind.RATIONAL) && maxDigitCount(tape, slot) > limits.maxDigits;
    const fault = isTooLong ? '' : validityFault(tape, slot);
    if (fault === undefined) continue;
    const place = { offset: tape.trace?.starts[slot], pointer: pointerTo(tape, slot) };
    throw isTooLong
      ? limitExceeded('maxDigits', limits, place)
      : new CodecError('malformed', `Invalid ${input.formatName}: ${fault}`, place);
  }
}

function readBody(input: Input, tape: TapeBuilder, context: Context, flags: number): void {
  const dictionary = flags & HeaderFlag.DICTIONARY ? load(readDictionary(input, context), tape) : 0;
  const root = tape.length;
  const status: Status | Fault = endReading(input, tape, readGrowingTape(input, tape, dictionary));
  const detail = tape.workspace.register(Register.DETAIL);
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault](detail));
  if (detail !== 0) checkRareNodes(input, tape, root);
  if (root === 0) tape.keysScanned = true;
}

function readCheckedBody(input: Input, tape: TapeBuilder, context: Context, flags: number, bodyEnd: number): void {
  const { end } = input;
  const mismatch = 'the value does not end where the header says';
  input.end = bodyEnd;
  try {
    readBody(input, tape, context, flags);
  } catch (error) {
    // More input would not help, so a stream must not wait for it.
    throw error instanceof CodecError && error.code === 'truncated' ? input.malformed(mismatch, bodyEnd) : error;
  } finally {
    input.end = end;
  }
  if (input.position !== bodyEnd) throw input.malformed(mismatch, input.position);
  input.position += CHECKSUM_BYTES;
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const start = input.position;
  input.beginValue();
  const flags = readFlags(input);
  if (flags & HeaderFlag.CHECKSUM) readCheckedBody(input, tape, context, flags, verifyChecksum(input, start));
  else readBody(input, tape, context, flags);
}
