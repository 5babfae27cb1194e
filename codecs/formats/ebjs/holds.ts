import { fitsDate } from '../../core/base/time.js';
import type { Holds } from '../../core/format/holds.js';
import type { ResolvedOptions } from '../../core/format/options.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { customLabels } from './custom.js';
import { fileLabelOf, fitsFileLabel } from './files.js';
import type { EbjsOptions } from './options.js';
import { REGEXP_LETTERS, TYPED_ARRAY_LABELS } from './wire.js';

/**
 * A time must fit a Date, and a typed array needs an ebjs label for its element type. A tag must be either a label
 * declared in the option `ebjs`, or a Blob, File or FileList with the expected fields.
 */
function accepts(tape: Tape, slot: number, options: ResolvedOptions & EbjsOptions): boolean {
  if (tape.kind(slot) === Kind.TIME) return fitsDate(tape.time(slot));
  if (tape.kind(slot) === Kind.TYPED_ARRAY) return TYPED_ARRAY_LABELS[tape.variant(slot)] !== undefined;
  if (tape.isInteger(slot + 1)) return customLabels(options).has(Number(tape.integer(slot + 1)));
  const label = fileLabelOf(tape, slot);
  return label !== undefined && fitsFileLabel(tape, slot + 2, label);
}

const PARTLY_HELD = Feature.TIME | Feature.TYPED_ARRAY | Feature.TAG;

export const holds: Holds = {
  features:
    PARTLY_HELD |
    Feature.UNDEFINED |
    Feature.NON_FINITE |
    Feature.BYTES |
    Feature.SET |
    Feature.JS_REGEXP |
    Feature.ERROR |
    Feature.REFERENCE |
    Feature.OTHER_KEYS,
  partly: { features: PARTLY_HELD, accepts },
  integers: { min: -(2n ** 31n), max: 2n ** 32n - 1n, orFloat: true },
  quotesBigIntegers: true,
  times: { digits: 3 },
  regexpFlags: REGEXP_LETTERS,
  copiesScalars: true,
  keyEquality: 'javascript',
};
