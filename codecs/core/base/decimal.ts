// The text of a DECIMAL: a JSON number, `NaN`, `Infinity` or `-Infinity`.

/** The value is `digits` × 10^`exponent`. The digits are as written, without leading zeros; zero is "0". */
export interface DecimalParts {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const FINITE = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d{1,15}))?$/;
/**
 * A number that needs more zeros than this is written with an exponent, so that a few bytes cannot expand to a
 * gigabyte.
 */
const MAX_ZEROS = 40;

export function isDecimalText(text: string): boolean {
  return text === 'NaN' || text === 'Infinity' || text === '-Infinity' || FINITE.test(text);
}

/** Returns undefined for NaN, the infinities and any text that is not a decimal. */
export function parseDecimal(text: string): DecimalParts | undefined {
  const match = FINITE.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '') || '0';
  return { negative: sign === '-', digits, exponent: Number(exponent) - fraction.length };
}

/** Preserves the scale, so parseDecimal returns the same parts for the result. */
export function formatDecimal({ negative, digits, exponent }: DecimalParts): string {
  const sign = negative ? '-' : '';
  if (exponent === 0) return sign + digits;
  if (exponent > 0 || -exponent - digits.length > MAX_ZEROS) return `${sign}${digits}e${exponent}`;
  const padded = digits.padStart(1 - exponent, '0');
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/** Formats like Ruby's `to_s('F')`: a whole number is written in full, followed by `.0`. */
export function formatDecimalPlainly(parts: DecimalParts): string {
  const { negative, digits, exponent } = parts;
  if (exponent < 0 || exponent > MAX_ZEROS) return formatDecimal(parts);
  return formatDecimal({ negative, digits: digits === '0' ? digits : digits + '0'.repeat(exponent + 1), exponent: -1 });
}
