// The values of integers and floats, from text that a version's pattern has matched.
import { CodecError, quote } from '../../core/base/errors.js';
import { radixCost } from '../../core/base/long-integers.js';
import { Kind } from '../../core/tape/layout.js';
import type { Workspace } from '../../core/tape/workspace.js';
import type { Leaf } from './leaves.js';
import type { Source } from './source.js';
import type { Version } from './versions.js';

const BASES: Record<string, number> = { '0b': 2, '0o': 8, '0x': 16 };
const SIGN_AND_SEPARATORS = /^[-+]|[_,]/g;
/** Each part of a number in base 60 multiplies all that came before it. A step covers this many digits of that. */
const MULTIPLIED_DIGITS_PER_STEP = 50;
/** A text of this length has no more digits than a float. */
const MAX_SHORT_FLOAT_LENGTH = 17;

/** The parts of a number in base 60. Psych takes the first for hours, even if there are only two. */
function sexagesimalParts(digits: string, { isRuby }: Version): string[] {
  const parts = digits.split(':');
  return isRuby && parts.length === 2 ? [...parts, '0'] : parts;
}

function floatLeaf(value: number, loss?: Leaf['loss']): Leaf {
  return { kind: Kind.FLOAT, text: Object.is(value, -0) ? '-0' : String(value), loss };
}

export function nonFinite(text: string): Leaf {
  return floatLeaf(/nan/i.test(text) ? Number.NaN : text[0] === '-' ? -Infinity : Infinity);
}

/** In both methods, `index` is the scalar's place in the source. */
export class Numbers {
  constructor(
    private readonly source: Source,
    private readonly workspace: Workspace,
  ) {}

  integer(text: string, index: number, version: Version): Leaf {
    const negative = text.startsWith('-');
    let digits = text.replace(SIGN_AND_SEPARATORS, '');
    if (digits.includes(':')) {
      const parts = sexagesimalParts(digits, version);
      this.beforeBaseChange(parts[0].length - 1 + (parts.length - 1) * Math.log10(60), index);
      this.workspace.budget.charge((parts.length * digits.length) / MULTIPLIED_DIGITS_PER_STEP);
      // In Psych, the sign belongs to the first part alone.
      const [first, rest] = [negative ? -1n : 1n, negative && !version.isRuby ? -1n : 1n];
      const sum = parts.reduce((total, part, at) => total * 60n + BigInt(part) * (at === 0 ? first : rest), 0n);
      return { kind: Kind.INT, text: String(sum) };
    }
    if (version.hasBareOctals && /^0\d/.test(digits)) digits = `0o${digits}`;
    const base = BASES[digits.slice(0, 2)];
    let magnitude = digits.replace(/^(0[box])?0*/, '') || '0';
    if (base !== undefined) {
      this.beforeBaseChange((magnitude.length - 1) * Math.log10(base), index);
      magnitude = String(BigInt(digits));
    }
    if (magnitude.length > this.source.limits.maxDigits) throw this.source.exceeded('maxDigits', index);
    return { kind: Kind.INT, text: negative && magnitude !== '0' ? `-${magnitude}` : magnitude };
  }

  float(text: string, index: number, version: Version): Leaf {
    const sign = text.startsWith('-') ? -1 : 1;
    const digits = text.replace(SIGN_AND_SEPARATORS, '');
    const value = digits.includes(':') ? sexagesimalFloat(digits, sign, version) : sign * Number(digits);
    if (!Number.isFinite(value)) {
      const reason = `The number ${quote(text)} is too large for a float; if it is text, put it in quotes`;
      throw new CodecError('unrepresentable', reason, this.source.placeOf(index));
    }
    return floatLeaf(value, digits.includes(':') ? undefined : this.lossOf(digits, value));
  }

  private lossOf(decimal: string, value: number): Leaf['loss'] {
    if (value === 0) return /^[^eE1-9]*[1-9]/.test(decimal) ? 'float-underflow' : undefined;
    if (decimal.length <= MAX_SHORT_FLOAT_LENGTH) return undefined;
    const { workspace } = this;
    const start = workspace.storeText(decimal);
    const [point, digitsEnd] = [/[.eE]|$/, /[eE]|$/].map((pattern) => start + decimal.search(pattern));
    const isRounded = workspace.kernels.losesDigits(start, point, digitsEnd, workspace.top, value) !== 0;
    workspace.top = start;
    return isRounded ? 'float-precision' : undefined;
  }

  private beforeBaseChange(decimalDigits: number, index: number): void {
    if (decimalDigits > this.source.limits.maxDigits) throw this.source.exceeded('maxDigits', index);
    this.workspace.budget.charge(radixCost(Math.max(decimalDigits, 0)));
  }
}

/** Each library's order of addition is kept, because the rounding depends on it. */
function sexagesimalFloat(digits: string, sign: number, version: Version): number {
  const terms = sexagesimalParts(digits, version).map((part, at, { length }) => Number(part) * 60 ** (length - 1 - at));
  if (version.isRuby) return terms.reduce((sum, term, at) => sum + (at === 0 ? sign * term : term), 0);
  return sign * terms.reduceRight((sum, term) => sum + term);
}
