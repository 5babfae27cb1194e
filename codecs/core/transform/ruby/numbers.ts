// Ruby's BigDecimal, which dumps as `18:0.1999e2` (a precision, then the value), and Rational.
import { Cost } from '../../base/budget.js';
import { formatDecimalPlainly, isDecimalText, parseDecimal } from '../../base/decimal.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { BytesStyle, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { rationalParts } from './parts.js';
import type { RubyText } from './value.js';

/** BigDecimal keeps its digits in words of nine. */
const WORD_DIGITS = 9;
/**
 * Ruby reserves memory for the precision, so a dump whose precision exceeds its length by more than this is not
 * recognised.
 */
const MAX_EXCESS_PRECISION = 1_000_000;
/** Euclid's algorithm is quadratic, so a fraction with longer text is emitted without being reduced. */
const MAX_REDUCED_LENGTH = 400;

export function recogniseDecimal(tape: Tape, dump: number): RubyText | undefined {
  const payload = tape.text(dump + 2, 'latin1');
  const prefix = /^\d{1,10}:/.exec(payload)?.[0];
  if (prefix === undefined || Number.parseInt(prefix, 10) > payload.length + MAX_EXCESS_PRECISION) return undefined;
  const written = payload.slice(prefix.length);
  const parts = parseDecimal(written);
  const text = parts === undefined ? written : formatDecimalPlainly(parts);
  return isDecimalText(text) ? { kind: Kind.DECIMAL, text } : undefined;
}

/** The default precision is the one that `BigDecimal(text)` has. */
export function decimalDump(text: string, precision?: number): string {
  const parts = parseDecimal(text);
  if (parts === undefined) return `${precision ?? WORD_DIGITS}:${text}`;
  const { negative, digits, exponent } = parts;
  let significant = digits.length;
  while (significant > 0 && digits[significant - 1] === '0') significant--;
  const value = significant === 0 ? '0.0' : `0.${digits.slice(0, significant)}e${digits.length + exponent}`;
  const words = Math.ceil(text.replace(/[eE].*|[-.]/g, '').length / WORD_DIGITS) + 1;
  return `${precision ?? words * WORD_DIGITS}:${negative ? '-' : ''}${value}`;
}

export function emitDecimal(out: TapeBuilder, text: string, precision?: number): void {
  out.open(Kind.DUMPED_BYTES);
  out.addText('BigDecimal', Kind.SYMBOL);
  out.addText(decimalDump(text, precision), Kind.BYTES, BytesStyle.UNLABELLED);
  out.close();
}

function negated(digits: string): string {
  if (digits.startsWith('-')) return digits.slice(1);
  return digits === '0' ? digits : `-${digits}`;
}

export function recogniseRational(tape: Tape, slot: number): RubyText | undefined {
  const parts = rationalParts(tape, slot);
  if (parts === undefined) return undefined;
  const [numerator, denominator] = [tape.integerText(parts[0]), tape.integerText(parts[1])];
  const isFlipped = denominator.startsWith('-');
  const text = isFlipped ? `${negated(numerator)}/${negated(denominator)}` : `${numerator}/${denominator}`;
  return { kind: Kind.RATIONAL, text };
}

/** Ruby does not reduce what it loads, and 2/4 would not equal 1/2 there. */
export function inLowestTerms(terms: readonly string[]): string[] {
  const [numerator, denominator] = terms.map(BigInt);
  let [divisor, rest] = [denominator, numerator < 0n ? -numerator : numerator];
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  return [String(numerator / divisor), String(denominator / divisor)];
}

export function emitRational(out: TapeBuilder, text: string): void {
  const terms = text.split('/');
  const isReduced = text.length <= MAX_REDUCED_LENGTH;
  // Euclid's algorithm takes up to five divisions for each digit.
  if (isReduced) out.owner.budget.charge(text.length * 2 * Cost.VALUE);
  out.open(Kind.DUMPED_VALUE);
  out.addText('Rational', Kind.SYMBOL);
  out.open(Kind.ARRAY);
  for (const term of isReduced ? inLowestTerms(terms) : terms) out.addIntegerText(term);
  out.close();
  out.close();
}
