// Reads a document, or a sequence. The records of a sequence are the items of a stream (a dynamic vector) and any other
// values at the top level. An input that is one counted vector has that vector's items as its records.
import { Cost } from '../../core/base/budget.js';
import { CodecError, relocated } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind, SLOT_BYTES } from '../../core/tape/layout.js';
import { type Carry, NOTHING_CARRIED } from './carry.js';
import { declarationsOf, refuseBareStructure } from './declarations.js';
import { NO_WORDS } from './dictionary.js';
import type { TlpackOptions } from './options.js';
import { ValueReader } from './value-reader.js';
import { Code } from './wire.js';

type TlpackContext = Context<TlpackOptions>;

/** How far the reading of a sequence has got. */
export interface ReadState {
  readonly carry: Carry;
  /** The items that the vector around the records has left: Infinity in a stream, and 0 at the top level. */
  readonly itemsLeft: number;
  /** The slots and text of the records that repeats have supplied, in units of a slot's size. */
  readonly repeated: number;
}

const START: ReadState = { carry: NOTHING_CARRIED, itemsLeft: 0, repeated: 0 };

/** Prepares for a value at the top level, which may or may not come from the writer of the one before. */
function beforeValue(carry: Carry, { dictionaryScope }: TlpackOptions): Carry {
  if (dictionaryScope === undefined) return { ...carry, doubtfulWords: carry.words.count };
  return { ...carry, words: dictionaryScope === 'value' ? NO_WORDS : carry.words };
}

/** Reads a record, a checksum, or the start or end of a stream. */
function readPart(
  input: Input,
  tape: TapeBuilder,
  context: TlpackContext,
  state: ReadState,
  maxWordBytes: number,
  countedUpTo = -1,
): ReadState {
  const isCopy = state.carry.pendingCopies > 0;
  // The last byte of a Repeat is left unread until its last copy, so that the input does not seem to be used up.
  if (isCopy) input.position++;
  const code = isCopy ? Code.REPEAT : input.peek();
  const isAtTop = state.itemsLeft === 0;
  const reader = new ValueReader(
    input,
    tape,
    context,
    isAtTop ? beforeValue(state.carry, context.options) : state.carry,
  );
  let { itemsLeft, repeated } = state;
  context.budget.charge(Cost.RARE_VALUE);
  if (code === Code.CHECKSUM) {
    reader.scope.verifyChecksum(input.position++);
  } else if (isAtTop ? code === Code.DYNAMIC_VECTOR : itemsLeft === Infinity && code === Code.END) {
    input.position++;
    itemsLeft = isAtTop ? Infinity : 0;
  } else {
    reader.countedUpTo = countedUpTo;
    reader.read();
    if (!isAtTop) itemsLeft--;
  }
  const carry = reader.carryOver(maxWordBytes);
  if (carry.pendingCopies > 0) {
    input.position--;
    // The limits apply to each record of a stream, so they alone would let five bytes stand for millions of records.
    if (!isCopy) repeated += carry.pendingCopies * (1 + (carry.previous?.bytes?.length ?? 0) / SLOT_BYTES);
    if (repeated > context.limits.maxValues) throw tape.exceeded('maxValues');
    if (carry.previous === undefined)
      throw input.malformed('a repeat copies a compressed container into later records');
  }
  return { carry, itemsLeft, repeated };
}

export function checkEnd(input: Input, { itemsLeft }: ReadState = START): void {
  if (itemsLeft > 0)
    throw input.malformed('the input ends too early; the stream is not closed', input.end, 'truncated');
}

/** Reads the next part of a sequence that is converted record by record. */
export function readRecord(
  input: Input,
  tape: TapeBuilder,
  context: TlpackContext,
  state: ReadState | undefined,
  isLast: boolean,
): ReadState {
  if (state === undefined) refuseBareStructure(context);
  if (state === undefined && input.peek() === Code.VECTOR) {
    const reader = new ValueReader(input, tape, context);
    if (reader.dryRun()) {
      if (!isLast) throw input.truncated('only the end of the input shows whether this vector is one record');
      input.position++;
      const itemsLeft = reader.scope.length();
      return { ...START, itemsLeft, carry: reader.carryOver(0) };
    }
  }
  const next = readPart(input, tape, context, state ?? START, context.limits.maxBody);
  return next.carry.inflatedBytes === 0 ? next : { ...next, carry: { ...next.carry, inflatedBytes: 0 } };
}

function readRecords(input: Input, tape: TapeBuilder, context: TlpackContext, countedUpTo: number): void {
  let state = START;
  let record = 0;
  input.beginValue();
  tape.open(Kind.ARRAY);
  try {
    for (; input.remaining > 0; record = tape.siblings)
      state = readPart(input, tape, context, state, Infinity, countedUpTo);
    checkEnd(input, state);
  } catch (error) {
    throw error instanceof CodecError ? relocated(error, { record }) : error;
  }
  tape.close();
}

/** With `sequence`, several values read as the array of their records. A single value reads as itself. */
export function read(input: Input, tape: TapeBuilder, context: TlpackContext): void {
  const { position: start } = input;
  const { length: root } = tape;
  const { copyBytesLeft } = context;
  const reader = new ValueReader(input, tape, context);
  const maySplit = context.options.sequence === true && declarationsOf(context).types.bare === undefined;
  if (maySplit && input.remaining === 0) {
    readRecords(input, tape, context, -1);
    return;
  }
  reader.read();
  if (reader.isAtEnd()) return;
  if (!maySplit) {
    reader.scope.refusePendingCopies('the end');
    return;
  }
  const countedUpTo = input.position;
  input.position = start;
  context.copyBytesLeft = copyBytesLeft;
  tape.retract(root);
  readRecords(input, tape, context, countedUpTo);
}
