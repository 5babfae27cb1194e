// Hexadecimal text: one run of digits, groups, wrapped lines, or a token for each byte.

import { type Budget, Cost } from '../../base/budget.js';
import { invalid, unexpected } from './faults.js';

/** A token has an optional prefix: `0x`, or `\x` as PostgreSQL prints bytes. */
const TOKEN = /(\s*)([,:-]\s*)?(?:(0[xX]|\\x)\s*)?([\da-fA-F]+)/y;
const END = /,?\s*$/y;

/** The digits of the tokens, as ASCII. A buffer keeps millions of tokens off the JavaScript heap. */
class Digits {
  length = 0;
  private readonly bytes: Buffer;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  add(digits: string): void {
    if (digits.length > 8) this.length += this.bytes.write(digits, this.length, 'latin1');
    else for (let at = 0; at < digits.length; at++) this.bytes[this.length++] = digits.charCodeAt(at);
  }

  decode(): Buffer {
    return Buffer.from(this.bytes.toString('latin1', 0, this.length), 'hex');
  }
}

/**
 * Programs that print a token for each byte often leave out its leading zero. Elsewhere a token with an odd number of
 * digits is a line that was wrapped in the middle of a byte.
 */
export function fromHex(text: string, budget: Budget): Buffer {
  if (text.length % 2 === 0 && !/[^\da-fA-F]/.test(text)) return Buffer.from(text, 'hex');
  if (/^\s*[0\\]x\s*$/i.test(text)) return Buffer.alloc(0);
  const hasTokenForEachByte = !/[\da-f]{3}/i.test(text) && !/^\s*[\da-f]\s*$/i.test(text);
  const digits = new Digits(text.length + 1);
  let end = 0;
  let loneDigitAt = -1;
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token !== null; token = TOKEN.exec(text)) {
    budget.charge(Cost.MATCH);
    const [, spaces, separator, prefix, run] = token;
    // In longer tokens, punctuation belongs to something else: the offsets of a dump, a date or a UUID.
    if (separator !== undefined && (end === 0 || (!hasTokenForEachByte && !separator.startsWith(','))))
      throw unexpected('hex', text, end + spaces.length);
    const isDelimited = separator !== undefined || prefix !== undefined;
    if (loneDigitAt >= 0) throw invalid('hex', 'a digit stands alone among longer groups', loneDigitAt);
    if (isDelimited && digits.length % 2 === 1) throw invalid('hex', 'a group has an odd number of digits', end);
    const isFirst = end === 0;
    end = TOKEN.lastIndex;
    if (run.length === 1) {
      if (hasTokenForEachByte || prefix !== undefined) digits.add('0');
      else if (!(isFirst && /[\r\n]/.test(text[end]))) loneDigitAt = end - 1;
    }
    digits.add(run);
  }
  END.lastIndex = end + text.slice(end).search(/\S|$/);
  const strayAt = END.lastIndex;
  if (!END.test(text)) throw unexpected('hex', text, strayAt);
  if (digits.length % 2 === 1) throw invalid('hex', 'the number of digits is odd', text.length);
  return digits.decode();
}
