import { fitsDate } from '../../core/base/time.js';
import type { Holds } from '../../core/format/holds.js';
import type { ResolvedOptions } from '../../core/format/options.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { definitionsOf } from './definitions.js';
import type { TlpackOptions } from './options.js';

/** A time must fit a JavaScript Date. A tag must be the token of an extension declared in the option `tlpack`. */
function accepts(tape: Tape, slot: number, options: ResolvedOptions & TlpackOptions): boolean {
  if (tape.kind(slot) === Kind.TIME) return fitsDate(tape.time(slot));
  return tape.isInteger(slot + 1) && definitionsOf(options.tlpack).extensions.has(Number(tape.integer(slot + 1)));
}

export const holds: Holds = {
  features: Feature.NON_FINITE | Feature.BYTES | Feature.TIME | Feature.TAG,
  partly: { features: Feature.TIME | Feature.TAG, accepts },
  times: { digits: 3 },
};
