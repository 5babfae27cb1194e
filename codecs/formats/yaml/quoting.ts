// Formats scalars so that YAML 1.2 parsers and the YAML 1.1 parsers of Ruby and Python read the same value.
import { type Budget, Cost } from '../../core/base/budget.js';
import { floatText } from '../../core/base/float-text.js';

/** Control characters other than the newline, the line breaks of YAML 1.1, and what YAML does not print. */
const NEEDS_ESCAPE = /[^\n -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]/;
const UNESCAPED_BY_JSON = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** No number, time, symbol, merge key or indicator of any YAML version starts like this. */
const PLAIN_START = /^[\p{L}_/$]/u;
const ENDS_PLAIN = /\n|: | #|[: ]$/;
/** Ruby reads these as booleans or null in any letter case, and some parsers read `e3` as a float. */
const RESERVED = /^(y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$/iu;
/** Text for which a block scalar would need an indentation or keep indicator, or would hide trailing spaces. */
const UNFIT_FOR_BLOCK = /^[ \n]| \n|( |\n\n)$/;

const ESCAPE_OR_LINE = new RegExp(`\\n|${NEEDS_ESCAPE.source}`, 'g');
/** A string of its own, its place in a list, and its share of the result. */
const HEAP_BYTES_PER_PIECE = 64;

/** Call this before text is taken apart. A byte of input can be a piece, which costs far more than a byte. */
export function chargePieces(count: number, budget: Budget): void {
  budget.charge(count * Cost.MATCH);
  budget.reserveHeap(count * HEAP_BYTES_PER_PIECE);
}

function chargeEscapesAndLines(text: string, budget: Budget): void {
  let count = 0;
  for (ESCAPE_OR_LINE.lastIndex = 0; ESCAPE_OR_LINE.test(text); count++) budget.charge(2 * Cost.SLOT);
  chargePieces(count, budget);
}

export function linesOf(text: string, budget: Budget): string[] {
  chargeEscapesAndLines(text, budget);
  return text.split('\n');
}

export function inlineText(text: string, budget: Budget): string {
  if (PLAIN_START.test(text) && !ENDS_PLAIN.test(text) && !NEEDS_ESCAPE.test(text) && !RESERVED.test(text)) return text;
  // Ruby treats this as a merge key even in quotes.
  if (text === '<<') return '!!str "<<"';
  return quotedText(text, budget);
}

export function quotedText(text: string, budget: Budget): string {
  chargeEscapesAndLines(text, budget);
  return JSON.stringify(text).replace(UNESCAPED_BY_JSON, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function fitsBlock(text: string): boolean {
  return text.includes('\n') && !UNFIT_FOR_BLOCK.test(text) && !NEEDS_ESCAPE.test(text);
}

/** YAML 1.1 needs a point in every float, and a sign in the exponent. */
export function yamlFloatText(value: number): string {
  if (Number.isNaN(value)) return '.nan';
  if (!Number.isFinite(value)) return value < 0 ? '-.inf' : '.inf';
  return floatText(value).replace(/^-?\d+(?=e)/, '$&.0');
}
