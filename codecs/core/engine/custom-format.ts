// Turns an application's format, which knows only JavaScript values and bytes, into one that works on the tape.
import { isUint8Array } from 'node:util/types';
import { asBuffer } from '../base/bytes.js';
import { CodecError } from '../base/errors.js';
import type { Format } from '../format/format.js';
import type { Holds } from '../format/holds.js';
import type { ResolvedOptions } from '../format/options.js';
import { Feature, Kind, SLOT_BYTES, VARIANT_SHIFT } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { readValue } from '../values/reader.js';
import { writeValue } from '../values/writer.js';

/** What a custom format may hold besides null, booleans, finite numbers, strings, arrays and plain objects. */
export type HeldKind =
  | 'undefined'
  | 'non-finite'
  | 'bigint'
  | 'bytes'
  | 'date'
  | 'map'
  | 'set'
  | 'regexp'
  | 'error'
  | 'typed-array'
  | 'extension'
  | 'tag'
  | 'reference';

/** A format of the application's own. Whatever it does not hold is lowered, or refused, before `encode` sees it. */
export interface CustomFormat {
  name: string;
  description?: string;
  /** The main one first. Default: `application/x-<name>`. */
  mediaTypes?: readonly string[];
  /** File name endings, with the dot. */
  extensions?: readonly string[];
  holds?: readonly HeldKind[];
  encode(value: unknown): Uint8Array | string;
  decode(bytes: Buffer): unknown;
}

const FEATURES: Record<HeldKind, Feature> = {
  undefined: Feature.UNDEFINED,
  'non-finite': Feature.NON_FINITE,
  bigint: Feature.BIG_INTEGER,
  bytes: Feature.BYTES,
  date: Feature.TIME,
  map: Feature.OTHER_KEYS,
  set: Feature.SET,
  regexp: Feature.JS_REGEXP,
  error: Feature.ERROR,
  'typed-array': Feature.TYPED_ARRAY,
  extension: Feature.EXTENSION,
  tag: Feature.TAG,
  reference: Feature.REFERENCE,
};
const SAFE_INTEGERS = { min: BigInt(Number.MIN_SAFE_INTEGER), max: BigInt(Number.MAX_SAFE_INTEGER) };
const NAME = /^[a-z\d][a-z\d.-]*$/;
const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+$/;
const EXTENSION = /^\.[\w.-]+$/;

function faultOf(custom: CustomFormat): string | undefined {
  const allMatch = (list: unknown, pattern: RegExp): boolean =>
    Array.isArray(list) && list.every((item) => typeof item === 'string' && pattern.test(item));
  if (!allMatch([custom?.name], NAME)) return 'its name must be lower-case letters, digits, dots and dashes';
  if (typeof custom.encode !== 'function' || typeof custom.decode !== 'function') return 'it needs encode and decode';
  if (custom.mediaTypes?.length === 0 || !allMatch(custom.mediaTypes ?? [], MEDIA_TYPE))
    return 'mediaTypes must list one or more, each as type/subtype';
  if (!allMatch(custom.extensions ?? [], EXTENSION)) return 'each of its extensions must begin with a dot';
  const kinds = Object.keys(FEATURES);
  return allMatch(custom.holds ?? [], new RegExp(`^(${kinds.join('|')})$`))
    ? undefined
    : `holds may list ${kinds.join(', ')}`;
}

function holdsOf(kinds: readonly HeldKind[]): Holds {
  return {
    features: kinds.reduce((features, kind) => features | FEATURES[kind], 0),
    integers: kinds.includes('bigint') ? undefined : SAFE_INTEGERS,
    times: { digits: 3 },
    prefersText: !kinds.includes('bytes'),
  };
}

/**
 * On the tape, a Map with string keys and a small bigint differ only in their variant, which lowering leaves as it is.
 */
function dropStyles(tape: Tape, root: number, kinds: readonly HeldKind[]): void {
  const keepsMaps = kinds.includes('map');
  const keepsBigints = kinds.includes('bigint');
  for (let slot = root, end = tape.after(root); slot < end; slot++) {
    const kind = tape.kind(slot);
    if ((kind === Kind.MAP && !keepsMaps) || (kind === Kind.INT && !keepsBigints)) {
      tape.workspace.words[(tape.base + slot * SLOT_BYTES) >> 2] &= (1 << VARIANT_SHIFT) - 1;
    }
  }
}

/** `plainOptions` are the defaults, so that a call's options for JavaScript values do not reach the custom codec. */
export function adaptFormat(custom: CustomFormat, index: number, plainOptions: ResolvedOptions): Format {
  const fault = faultOf(custom);
  if (fault !== undefined) throw new CodecError('invalid-option', `Invalid formats[${index}]: ${fault}`);
  const { name } = custom;
  const kinds = custom.holds ?? [];
  const holds = holdsOf(kinds);
  return {
    name,
    description: custom.description ?? name,
    mediaTypes: (custom.mediaTypes ?? [`application/x-${name}`]).map((mediaType) => mediaType.toLowerCase()),
    extensions: (custom.extensions ?? []).map((extension) => extension.toLowerCase()),
    holds,

    read(input, tape, context): void {
      let value: unknown;
      try {
        value = custom.decode(asBuffer(input.bytes).subarray(input.position, input.end));
      } catch (cause) {
        if (cause instanceof CodecError) throw cause;
        // The other parser's message may quote the payload, so it stays in `cause`.
        throw new CodecError('malformed', `Invalid ${name}: its decoder refused the input`, {}, { cause });
      }
      const root = tape.length;
      input.beginValue();
      input.position = input.end;
      readValue(value, tape, context, { holds }, plainOptions);
      // Where each value lies is not known, so the inspector shows the whole input for each.
      for (let slot = root; tape.trace !== undefined && slot < tape.length; slot++) {
        tape.trace.opened(slot);
        tape.trace.closed(slot);
      }
    },

    write(tape, root, output, context): void {
      dropStyles(tape, root, kinds);
      const value = writeValue(tape, root, context, plainOptions);
      let written: unknown;
      try {
        written = custom.encode(value);
      } catch (cause) {
        if (cause instanceof CodecError) throw cause;
        throw new CodecError('unrepresentable', `The encoder of ${name} refused the value`, {}, { cause });
      }
      if (typeof written === 'string') output.text(written);
      else if (isUint8Array(written)) output.data(written);
      else throw new CodecError('unrepresentable', `The encoder of ${name} gave neither bytes nor a string`);
    },
  };
}
