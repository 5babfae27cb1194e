// Finds the format of bytes that came without one. It never guesses between two readings.

import { bomLength, wideEncodingOf } from '../base/charsets.js';
import { PolywireError } from '../base/errors.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import { Job } from './job.js';
import { readDocument } from './pipeline.js';
import type { Registry } from './registry.js';

export interface Detection {
  format: Format;
  /** Why, as a clause: "it starts with the marshal signature". */
  reason: string;
}

type Faults = ReadonlyMap<Format, PolywireError | undefined>;

const GLANCE_BYTES = 256;

/** The first characters. Dropping the zeros turns ASCII in UTF-16 or UTF-32 into plain ASCII. */
function glance(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.subarray(bomLength(bytes), GLANCE_BYTES)).toString('latin1');
  return wideEncodingOf(bytes) === undefined ? text : text.replaceAll('\0', '').replace(/^(\xff\xfe|\xfe\xff)/, '');
}

/** Undefined if the whole input reads in this format, else why not. */
function faultIn(
  format: Format,
  bytes: Uint8Array,
  registry: Registry,
  options: ResolvedOptions,
): PolywireError | undefined {
  const job = new Job(registry, { ...options, strict: false }, bytes.length);
  try {
    readDocument(job, format, bytes);
    return undefined;
  } catch (caught) {
    const error = job.failure(caught);
    if (error instanceof PolywireError) return error;
    throw error;
  } finally {
    job.end();
  }
}

/** What the input most likely is, or what is wrong with it, as sentences. */
function hintFor(bytes: Uint8Array, faults: Faults, options: ResolvedOptions): string {
  const start = glance(bytes).trim();
  if (options.input === undefined && /^([0\\]x)?[\da-f\s]{6,}$/i.test(start))
    return ' It looks like hexadecimal text: try input=hex.';
  if (/^(---\s|%YAML|[\w:-]+:\s|- )/m.test(start) && !/[^\t\n\r -\xff]/.test(start))
    return ' It looks like YAML: try from=yaml.';
  if (options.input === undefined && /^[\w+/=%\r\n-]{6,}$/.test(start))
    return ' It looks like base64 text: try input=base64.';
  // Text would only give faults in binary formats that nobody meant.
  if (/^[\t\n\r -~]/.test(start)) return '';
  return Array.from(faults, ([format, fault]) => (format.text ? '' : ` ${fault?.message}.`)).join('');
}

function undetected(bytes: Uint8Array, faults: Faults, registry: Registry, options: ResolvedOptions): PolywireError {
  if (bytes.length === 0) return new PolywireError('truncated', 'The input is empty', { offset: 0 });
  const hint = hintFor(bytes, faults, options);
  const names = registry.formats.map((format) => format.name).join(', ');
  const advice = `Name it with "from", which also gives the exact fault: ${names}. With curl, use --data-binary, as -d drops bytes`;
  return new PolywireError('undetected-format', `The format of the input was not recognised.${hint} ${advice}`);
}

export function detectFormat(bytes: Uint8Array, registry: Registry, options: ResolvedOptions): Detection {
  if (options.unwrap !== undefined) return { format: registry.get('marshal'), reason: 'the option unwrap asks for it' };
  const signed = registry.formats.find((format) => format.hasMagic?.(bytes));
  if (signed !== undefined) return { format: signed, reason: `it starts with the signature of ${signed.name}` };

  const faults = new Map<Format, PolywireError | undefined>();
  for (const rank of ['candidate', 'fallback']) {
    const tried = registry.formats.filter((format) => format.detectByReading === rank);
    for (const format of tried) faults.set(format, faultIn(format, bytes, registry, options));
    const fitting = tried.filter((format) => faults.get(format) === undefined);
    if (fitting.length > 1) {
      const names = fitting.map((format) => format.name).join(' or ');
      throw new PolywireError('ambiguous-format', `The input could be ${names}. Say which with "from"`);
    }
    if (fitting.length === 1 && bytes.length > 0) {
      return {
        format: fitting[0],
        reason: `it is valid ${fitting[0].name} to the last byte, and in no other detectable format`,
      };
    }
  }
  if (/^\s*[[{"]/.test(glance(bytes))) {
    return { format: registry.get('json'), reason: 'it starts as JSON does, and is valid in no detectable format' };
  }
  // A reader that ran into a limit had found nothing wrong up to there.
  throw (
    [...faults.values()].find((fault) => fault?.status === 413 || fault?.code === 'too-deep') ??
    undetected(bytes, faults, registry, options)
  );
}
