// The text of a DECIMAL: a JSON number, `NaN`, `Infinity` or `-Infinity`.

/** The value is `digits` × 10^`exponent`. The digits are as written, less leading zeros; zero is "0". */
export interface DecimalParts {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const FINITE = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d{1,15}))?$/;
/** More zeros than this are written as an exponent, so that a few bytes cannot stand for a gigabyte. */
const MOST_ZEROS = 40;

export function isDecimalText(text: string): boolean {
  return text === 'NaN' || text === 'Infinity' || text === '-Infinity' || FINITE.test(text);
}

/** Undefined for NaN, the infinities and anything that is no decimal. */
export function parseDecimal(text: string): DecimalParts | undefined {
  const match = FINITE.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '') || '0';
  return { negative: sign === '-', digits, exponent: Number(exponent) - fraction.length };
}

/** Keeps the scale: parseDecimal gives the same parts back. */
export function formatDecimal({ negative, digits, exponent }: DecimalParts): string {
  const sign = negative ? '-' : '';
  if (exponent === 0) return sign + digits;
  if (exponent > 0 || -exponent - digits.length > MOST_ZEROS) return `${sign}${digits}e${exponent}`;
  const padded = digits.padStart(1 - exponent, '0');
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/** As Ruby's `to_s('F')`: a whole number is written out, with `.0`. */
export function formatDecimalPlainly(parts: DecimalParts): string {
  const { negative, digits, exponent } = parts;
  if (exponent < 0 || exponent > MOST_ZEROS) return formatDecimal(parts);
  return formatDecimal({ negative, digits: digits === '0' ? digits : digits + '0'.repeat(exponent + 1), exponent: -1 });
}
