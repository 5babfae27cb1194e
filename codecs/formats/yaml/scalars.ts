// Resolves scalars by the core schema, plus YAML 1.1's timestamps: https://yaml.org/spec/1.2.2/#103-core-schema

import { formatDecimalPlainly, parseDecimal } from '../../core/base/decimal.js';
import { CodecError, quote } from '../../core/base/errors.js';
import type { LossName } from '../../core/base/losses.js';
import { rubyRegexpVariant } from '../../core/base/regexp.js';
import { formatTime, parseDate, parseTime, type Time } from '../../core/base/time.js';
import { ClassStyle, Kind } from '../../core/tape/layout.js';
import type { Source } from './source.js';
import type { Meaning } from './tags.js';

/** Two leaves are the same value if and only if their kinds and texts are equal. The text of BYTES is base64. */
export interface Leaf {
  readonly kind: Kind;
  readonly text: string;
  readonly variant?: number;
  readonly time?: Time;
  readonly loss?: LossName;
}

export const NULL: Leaf = { kind: Kind.NULL, text: '' };
const TRUE: Leaf = { kind: Kind.TRUE, text: '' };
const FALSE: Leaf = { kind: Kind.FALSE, text: '' };

const CORE = {
  true: /^(true|True|TRUE)$/,
  false: /^(false|False|FALSE)$/,
  integer: /^([-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/,
  float: /^[-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?$/,
};
/** The patterns under `%YAML 1.1`. As in Ruby and Python, `y` and `n` are strings. */
const LEGACY = {
  true: /^(true|True|TRUE|yes|Yes|YES|on|On|ON)$/,
  false: /^(false|False|FALSE|no|No|NO|off|Off|OFF)$/,
  integer: /^[-+]?(0b[01][01_]*|0[0-7_]*|[1-9][\d_]*(:[0-5]?\d){0,4}|0x[\da-fA-F][\da-fA-F_]*)$/,
  float: /^[-+]?(\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][-+]\d+)?$/,
};
const TIMESTAMP =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?)(:\d\d:\d\d)(?:\.(\d*))?(?:[ \t]*(?:Z|([-+])(\d\d?)(?::?(\d\d))?))?$/;
const BASES: Record<string, number> = { '0b': 2, '0o': 8, '0x': 16 };

export function timeLeaf(time: Time, loss?: LossName): Leaf {
  return { kind: Kind.TIME, text: formatTime(time), time, loss };
}

function textLeaf(kind: Kind, text: string, variant?: number): Leaf {
  const wellFormed = text.replace(/\p{Surrogate}/gu, '\ufffd');
  return { kind, text: wellFormed, variant, loss: wellFormed === text ? undefined : 'lone-surrogate' };
}

function timestamp(text: string): Leaf | undefined {
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return parseDate(text) && { kind: Kind.DATE, text };
  const match = TIMESTAMP.exec(text);
  if (match === null) return undefined;
  const [, year, month, day, hour, rest, fraction = '', sign, zoneHour, zoneMinute = '00'] = match;
  const two = (digits: string): string => digits.padStart(2, '0');
  const zone = sign === undefined ? 'Z' : `${sign}${two(zoneHour)}:${zoneMinute}`;
  const nanoseconds = fraction.slice(0, 9) || '0';
  const time = parseTime(`${year}-${two(month)}-${two(day)}T${two(hour)}${rest}.${nanoseconds}${zone}`);
  return time && timeLeaf(time, /[1-9]/.test(fraction.slice(9)) ? 'time-precision' : undefined);
}

/** `18:0.1999e2`: a precision, then the number. */
function bigDecimal(dump: string): Leaf | undefined {
  const text = dump.slice(dump.indexOf(':') + 1);
  if (/^(NaN|-?Infinity)$/.test(text)) return { kind: Kind.DECIMAL, text };
  const parts = parseDecimal(text);
  return parts && { kind: Kind.DECIMAL, text: formatDecimalPlainly(parts) };
}

function regexp(text: string): Leaf | undefined {
  const slash = text.lastIndexOf('/');
  const variant = text.startsWith('/') && slash > 0 ? rubyRegexpVariant(text.slice(slash + 1)) : undefined;
  return variant === undefined ? undefined : textLeaf(Kind.REGEXP, text, variant);
}

function binary(text: string): Leaf | undefined {
  const digits = text.replace(/\s+/g, '').replace(/={1,2}$/, '');
  return /[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1 ? undefined : { kind: Kind.BYTES, text: digits };
}

/** In every method, `index` is the scalar's position in the source's text. */
export class Scalars {
  private readonly patterns: typeof CORE;

  constructor(
    private readonly source: Source,
    private readonly isLegacy: boolean,
  ) {
    this.patterns = isLegacy ? LEGACY : CORE;
  }

  string(text: string): Leaf {
    return textLeaf(Kind.STRING, text);
  }

  /** Resolves a scalar without quotes or a tag. `:name` is a symbol only inside a node with a `!ruby/` tag. */
  plain(text: string, index: number, isRuby: boolean): Leaf {
    let leaf: Leaf | undefined;
    if (/^[-+.\d]/.test(text)) leaf = this.integer(text, index) ?? this.float(text, index) ?? timestamp(text);
    else if (isRuby && /^:./.test(text)) leaf = { kind: Kind.SYMBOL, text: text.slice(1).replace(/^"(.*)"$/, '$1') };
    else if (text.length <= 'false'.length) leaf = this.null(text) ?? this.boolean(text);
    return leaf ?? { kind: Kind.STRING, text };
  }

  tagged(text: string, index: number, meaning: Meaning): Leaf {
    const leaf = this.parseAs(text, index, meaning);
    if (leaf !== undefined) return leaf;
    throw this.source.malformed(`${quote(text)} is not the ${meaning} that its tag says`, index);
  }

  private parseAs(text: string, index: number, meaning: Meaning): Leaf | undefined {
    switch (meaning) {
      case 'null':
        return this.null(text);
      case 'bool':
        return this.boolean(text, LEGACY);
      case 'int':
        return this.integer(text, index);
      case 'float':
        return this.float(text, index, CORE) ?? this.float(text, index, LEGACY);
      case 'binary':
        return binary(text);
      case 'timestamp':
        return timestamp(text);
      case 'decimal':
        return bigDecimal(text);
      case 'regexp':
        return regexp(text);
      case 'symbol':
        return textLeaf(Kind.SYMBOL, text);
      case 'class':
      case 'module':
        return textLeaf(Kind.CLASS, text, meaning === 'class' ? ClassStyle.CLASS : ClassStyle.MODULE);
      default:
        return this.string(text);
    }
  }

  private null(text: string): Leaf | undefined {
    return /^(~|null|Null|NULL|)$/.test(text) ? NULL : undefined;
  }

  private boolean(text: string, patterns = this.patterns): Leaf | undefined {
    if (patterns.true.test(text)) return TRUE;
    return patterns.false.test(text) ? FALSE : undefined;
  }

  /** Integers of any size have the kind INT here. */
  private integer(text: string, index: number): Leaf | undefined {
    if (!this.patterns.integer.test(text)) return undefined;
    let digits = text.replace(/[-+_]/g, '');
    if (this.isLegacy && /^0\d/.test(digits)) digits = `0o${digits}`;
    const base = BASES[digits.slice(0, 2)] ?? 10;
    const significant = digits.replace(/^(0[box])?0*/, '');
    if ((significant.length - 1) * Math.log10(base) > this.source.limits.maxDigits) {
      throw this.source.exceeded('maxDigits', index);
    }
    const isDecimal = base === 10 && !digits.includes(':');
    const magnitude = isDecimal
      ? significant || '0'
      : String(digits.split(':').reduce((sum, part) => sum * 60n + BigInt(part), 0n));
    return { kind: Kind.INT, text: text.startsWith('-') && magnitude !== '0' ? `-${magnitude}` : magnitude };
  }

  private float(text: string, index: number, patterns = this.patterns): Leaf | undefined {
    if (/^\.(nan|NaN|NAN)$/.test(text)) return { kind: Kind.FLOAT, text: 'NaN' };
    if (/^[-+]?\.(inf|Inf|INF)$/.test(text))
      return { kind: Kind.FLOAT, text: text[0] === '-' ? '-Infinity' : 'Infinity' };
    if (!patterns.float.test(text)) return undefined;
    const value = Number(text.replaceAll('_', ''));
    if (!Number.isFinite(value)) {
      const reason = `The number ${quote(text)} is too large for a float; if it is text, put it in quotes`;
      throw new CodecError('unrepresentable', reason, this.source.placeOf(index));
    }
    const loss = value === 0 && /^[^eE1-9]*[1-9]/.test(text) ? 'float-underflow' : undefined;
    return { kind: Kind.FLOAT, text: Object.is(value, -0) ? '-0' : String(value), loss };
  }
}
