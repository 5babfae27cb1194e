// JSON to tape, in one pass. The reader temporarily puts a zero after the text as a sentinel. A zero is valid nowhere
// in JSON, so every scan stops there, and no loop has to compare its position with the end.

import {
  finishReading,
  firstFreeSlot,
  slotLimit,
  tapeIndexOf,
  traceEnd,
  traceStart,
} from '../../../core/tape/kernel/reader-support';
import { kindOf, register } from '../../../core/tape/kernel/slots';
import { Field, Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Char, Fault } from '../wire';
import { COLON_SPACE, FALSE_WORD, NULL_WORD, TRUE_WORD } from './literals';
import { afterIntegers, readIntegers } from './read-integers';
import { readNumber, startsNumber } from './read-number';
import { readString, startStrings } from './read-string';
import { FAILED, fail, reportedStatus, startReport } from './report';
import { byteAt, skipWhitespace } from './scan';

/** In ASCII, both closing brackets are this far from their opening ones. */
const TO_CLOSER: u32 = Char.CLOSE_ARRAY - Char.OPEN_ARRAY;
/** The one bit in which `[` and `{` differ. */
const TO_BRACE: u32 = Char.OPEN_ARRAY ^ Char.OPEN_OBJECT;
const TOP_LEVEL: u32 = 0x100;

// @inline
function traceValueStart(slot: usize, at: usize): void {
  // If the value turns out to be malformed, the inspector must not take the slot's stale content for an open container.
  if (TRACING) store<u32>(slot, Kind.NULL);
  traceStart(slot, at);
}

/** Whether the input ends at `at`, or within a `word` that starts there. */
function endsWithin(at: usize, word: u64): bool {
  const left = register(Register.INPUT_END) - at;
  return left < 5 && ((load<u64>(at) ^ word) & (((<u64>1) << (<u64>left * 8)) - 1)) == 0;
}

function failAtValue(at: usize): usize {
  const isCutShort = endsWithin(at, NULL_WORD) || endsWithin(at, TRUE_WORD) || endsWithin(at, FALSE_WORD);
  return fail(Fault.EXPECTED_VALUE, isCutShort ? register(Register.INPUT_END) : at);
}

// @inline
function readLiteral(slot: usize, at: usize): usize {
  const word = load<u32>(at);
  if (word == NULL_WORD) {
    store<u64>(slot, Kind.NULL);
    return at + 4;
  }
  // Whether a boolean is true or false is unpredictable, so there is no branch on it.
  const isTrue = <u32>(word == TRUE_WORD);
  if ((isTrue | <u32>(load<u64>(at) << 24 == FALSE_WORD << 24)) == 0) return failAtValue(at);
  store<u64>(slot, <u64>(Kind.FALSE + isTrue));
  return at + 5 - isTrue;
}

/**
 * Appends the value at `start`, and returns the address after any whitespace that follows it, or FAILED. An open
 * container is its own stack frame: END has its parent's address, and EXTRA the count that its parent had reached.
 */
function readValue(start: usize): usize {
  let slot = firstFreeSlot();
  const limit = slotLimit();
  let depthLeft = <u32>register(Register.DEPTH_LEFT);
  let parent: usize = 0;
  let closer = TOP_LEVEL;
  let count: u32 = 0;
  let at = start;
  while (true) {
    if (closer == Char.CLOSE_OBJECT) {
      if (byteAt(at) != Char.QUOTE) {
        at = skipWhitespace(at);
        if (byteAt(at) != Char.QUOTE) return fail(Fault.EXPECTED_KEY, at);
      }
      if (slot >= limit) return fail(Status.TOO_MANY_VALUES, at);
      traceValueStart(slot, at);
      at = readString(slot, at);
      if (at == FAILED) return FAILED;
      traceEnd(slot, at);
      slot += SLOT_BYTES;
      count++;
      if (load<u16>(at) == COLON_SPACE) {
        at += 2;
      } else {
        if (byteAt(at) != Char.COLON) {
          at = skipWhitespace(at);
          if (byteAt(at) != Char.COLON) return fail(Fault.EXPECTED_COLON, at);
        }
        at++;
      }
    }

    let byte = byteAt(at);
    if (byte <= <u32>Char.SPACE) {
      at = skipWhitespace(at);
      byte = byteAt(at);
    }
    if (slot >= limit) return fail(Status.TOO_MANY_VALUES, at);
    traceValueStart(slot, at);
    count++;
    if (byte == Char.QUOTE) {
      at = readString(slot, at);
    } else if (startsNumber(byte)) {
      at = readNumber(slot, at, byte);
    } else if ((byte | TO_BRACE) == Char.OPEN_OBJECT) {
      if (depthLeft == 0) return fail(Status.TOO_DEEP, at);
      store<u64>(slot, <u64>(byte == Char.OPEN_OBJECT ? Kind.MAP : Kind.ARRAY));
      at = skipWhitespace(at + 1);
      if (byteAt(at) != byte + TO_CLOSER) {
        store<u32>(slot, <u32>parent, Field.END);
        store<u32>(slot, count, Field.EXTRA);
        parent = slot;
        closer = byte + TO_CLOSER;
        count = 0;
        depthLeft--;
        slot += SLOT_BYTES;
        continue;
      }
      store<u32>(slot, tapeIndexOf(slot) + 1, Field.END);
      at++;
    } else {
      at = readLiteral(slot, at);
    }
    if (at == FAILED) return FAILED;
    traceEnd(slot, at);
    slot += SLOT_BYTES;

    while (true) {
      if (parent == 0) {
        at = skipWhitespace(at);
        finishReading(at, slot);
        return at;
      }
      if (byteAt(at) == Char.COMMA) break;
      if (byteAt(at) != closer) {
        at = skipWhitespace(at);
        if (byteAt(at) == Char.COMMA) break;
        if (byteAt(at) != closer) {
          return fail(closer == Char.CLOSE_ARRAY ? Fault.EXPECTED_ARRAY_END : Fault.EXPECTED_OBJECT_END, at);
        }
      }
      at++;
      const closed = parent;
      parent = load<u32>(closed, Field.END);
      store<u32>(closed, count, Field.COUNT);
      store<u32>(closed, tapeIndexOf(slot), Field.END);
      traceEnd(closed, at);
      count = load<u32>(closed, Field.EXTRA);
      closer = kindOf(parent) == Kind.MAP ? Char.CLOSE_OBJECT : Char.CLOSE_ARRAY;
      depthLeft++;
    }
    at++;
    // The fast path is tried only at every eighth item, so that it costs other arrays little.
    if (!TRACING && closer == Char.CLOSE_ARRAY && (count & 7) == 3 && kindOf(slot - SLOT_BYTES) == Kind.INT) {
      const next = readIntegers(slot, limit, at);
      count += <u32>(next - slot) / SLOT_BYTES;
      slot = next;
      at = afterIntegers;
    }
  }
}

/** Reads one value from INPUT_POSITION to INPUT_END at most. Returns a Status or a Fault. */
export function readJson(): i32 {
  const end = register(Register.INPUT_END);
  const displaced = load<u8>(end);
  store<u8>(end, 0);
  startReport();
  startStrings();
  readValue(register(Register.INPUT_POSITION));
  store<u8>(end, displaced);
  return reportedStatus();
}
