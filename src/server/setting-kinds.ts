// Parsers that turn the text of a setting into its value.
import { MIB } from '../../codecs/index.js';

export interface Kind<Value> {
  /** The word for the value in `--help`. A toggle has none. */
  readonly placeholder?: string;
  /** Completes the error message "Expected …". */
  readonly expected: string;
  readonly repeatable?: boolean;
  /** Returns undefined if the text is not valid. */
  parse(text: string): Value | undefined;
}

/** Timers and limits both have 31 bits. */
const MAX_INT32 = 2 ** 31 - 1;

const SIZE_UNITS = { '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 1024, mib: MIB, gib: 1024 * MIB };
const DURATION_UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const TOGGLES = { true: true, yes: true, on: true, 1: true, false: false, no: false, off: false, 0: false };

function lookUp<Value>(table: Record<string, Value>, key: string): Value | undefined {
  return Object.hasOwn(table, key.toLowerCase()) ? table[key.toLowerCase()] : undefined;
}

function quantity(written: string, units: Record<string, number>, min: number, max: number): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(written) ?? [];
  const value = Math.round(Number(amount) * (lookUp(units, unit) ?? Number.NaN));
  return value >= min && value <= max ? value : undefined;
}

export function text(placeholder: string): Kind<string> {
  return { placeholder, expected: 'a value', parse: (written) => written || undefined };
}

export function list(placeholder: string): Kind<string[]> {
  return {
    placeholder,
    expected: 'names with commas between them',
    repeatable: true,
    parse: (written) => written.split(/[\s,]+/).filter(Boolean),
  };
}

export function choice(placeholder: string, values: readonly string[]): Kind<string> {
  return {
    placeholder,
    expected: `one of ${values.join(', ')}`,
    parse: (written) => values.find((value) => value === written.toLowerCase()),
  };
}

export function integer(min: number, max = MAX_INT32): Kind<number> {
  return {
    placeholder: 'n',
    expected: `a whole number from ${min} to ${max}`,
    parse: (written) => (/^\d+$/.test(written) ? quantity(written, { '': 1 }, min, max) : undefined),
  };
}

/** Parses to milliseconds. A number without a unit is rejected, because many users would mean seconds. */
export function duration(min: 0 | 1): Kind<number> {
  return {
    placeholder: 'time',
    expected: `a time${min === 0 ? '' : ' above zero'} with its unit, such as 500ms, 30s or 2m`,
    parse: (written) => quantity(written === '0' ? '0s' : written, DURATION_UNITS, min, MAX_INT32),
  };
}

export const size: Kind<number> = {
  placeholder: 'size',
  expected: 'a size above zero, such as 65536, 500kB or 32MiB',
  parse: (written) => quantity(written, SIZE_UNITS, 1, Number.MAX_SAFE_INTEGER),
};

export const toggle: Kind<boolean> = { expected: 'true or false', parse: (written) => lookUp(TOGGLES, written) };

export const token: Kind<string> = {
  placeholder: 'token',
  expected: 'printable ASCII without spaces',
  parse: (written) => (/^[!-~]+$/.test(written) ? written : undefined),
};

export const httpUrl: Kind<URL> = {
  placeholder: 'url',
  expected: 'an http or https URL without credentials, query or fragment, such as http://127.0.0.1:3000',
  parse(written) {
    if (!/^https?:\/\//i.test(written) || !URL.canParse(written)) return undefined;
    const url = new URL(written);
    return url.username + url.password + url.search + url.hash === '' ? url : undefined;
  },
};
