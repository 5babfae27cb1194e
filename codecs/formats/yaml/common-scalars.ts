// The scalars that make up most documents, and mean the same in every version. They go from the input's bytes to the
// tape without a Leaf, and mostly without a string.
import type { ScalarEvent } from 'js-yaml';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { Kind } from '../../core/tape/layout.js';
import { PLAIN } from './events.js';
import type { Source } from './source.js';
import { LONGEST_WORD, MAY_BE_NUMBER, MAY_BE_TIME, PSYCH } from './versions.js';

/** What the first byte of an unquoted scalar allows it to be besides a string. */
const enum Start {
  TEXT,
  WORD,
  NUMBER,
  SYMBOL,
}

const STARTS = new Uint8Array(256);
for (const byte of Buffer.from('~nNtTfFyYoO')) STARTS[byte] = Start.WORD;
for (const byte of Buffer.from('-+.0123456789')) STARTS[byte] = Start.NUMBER;
STARTS[':'.charCodeAt(0)] = Start.SYMBOL;
const [MINUS, POINT, ZERO] = Buffer.from('-.0');
/** This many digits make a safe integer. Dividing that by a power of ten is then correctly rounded. */
const EXACT_DIGITS = 15;
const FLOAT_DIGITS = 17;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS }, (_, exponent) => Number(`1e${exponent}`));

/** Whether a scalar is a string that consists of just its bytes in the source. */
export function isVerbatimText({ bytes, text }: Source, event: ScalarEvent): boolean {
  if (!event.fast || event.tagStart >= 0) return false;
  const { valueStart, valueEnd } = event;
  const start: Start = event.style === PLAIN ? STARTS[bytes[valueStart]] : Start.TEXT;
  if (start === Start.TEXT || (start === Start.WORD && valueEnd - valueStart > LONGEST_WORD)) return true;
  const written = text.slice(valueStart, valueEnd);
  // Psych's words include those of every other version.
  if (start === Start.WORD) return !PSYCH.words.has(written);
  return start === Start.NUMBER && !MAY_BE_TIME.test(written) && !MAY_BE_NUMBER.test(written);
}

/** Appends a number such as `-12` or `0.5`, without leading zeros and with no more digits than a float has. */
function addDecimal({ bytes, text }: Source, start: number, end: number, tape: TapeBuilder): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = -1;
  let digits = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === POINT && point < 0 && at > first) point = at;
    else return false;
  }
  const signed = first === start ? digits : -digits;
  const count = end - first - (point < 0 ? 0 : 1);
  if (point < 0) {
    if (count === 0 || count > EXACT_DIGITS || (bytes[first] === ZERO && end - start > 1)) return false;
    tape.addInteger(signed);
  } else {
    if (count > (bytes[first] === ZERO ? FLOAT_DIGITS + 1 : FLOAT_DIGITS)) return false;
    tape.addFloat(count > EXACT_DIGITS ? Number(text.slice(start, end)) : signed / POWERS_OF_TEN[end - point - 1]);
  }
  return true;
}

function addWord({ text }: Source, start: number, end: number, tape: TapeBuilder): boolean {
  const word = end - start > LONGEST_WORD ? '' : text.slice(start, end);
  if (word === 'true' || word === 'false') tape.addBoolean(word === 'true');
  else if (word === 'null') tape.addNull();
  else return false;
  return true;
}

/** Appends the scalar if it is a common one, and returns whether it was. */
export function addCommonScalar(source: Source, event: ScalarEvent, tape: TapeBuilder): boolean {
  const { valueStart, valueEnd } = event;
  if (event.fast && event.style === PLAIN && event.tagStart < 0) {
    const start: Start = STARTS[source.bytes[valueStart]];
    if (start === Start.NUMBER && addDecimal(source, valueStart, valueEnd, tape)) return true;
    if (start === Start.WORD && addWord(source, valueStart, valueEnd, tape)) return true;
  }
  if (!isVerbatimText(source, event)) return false;
  tape.addLeaf(Kind.STRING, source.address + valueStart, valueEnd - valueStart);
  return true;
}
