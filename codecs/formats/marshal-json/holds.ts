import type { Holds } from '../../core/format/holds.js';
import type { ResolvedOptions } from '../../core/format/options.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { holds as marshalHolds } from '../marshal/holds.js';
import type { MarshalJsonOptions } from './options.js';

/**
 * Text in another encoding is held only where it is written as bytes: in a `_dump` payload, or with `stringMode:
 * 'binary'`. Elsewhere, as in symbols and regexp sources, it is lowered.
 */
function staysUndecoded(tape: Tape, slot: number, options: ResolvedOptions & MarshalJsonOptions): boolean {
  if (tape.kind(slot) !== Kind.FOREIGN_STRING || (slot > 0 && tape.kind(slot - 1) === Kind.REGEXP)) return false;
  return options.stringMode === 'binary' || (slot > 1 && tape.kind(slot - 2) === Kind.DUMPED_BYTES);
}

/** The typed form holds what Marshal holds, except for spellings and repeated keys. */
export const holds: Holds = {
  features: marshalHolds.features & ~(Feature.SPELLING | Feature.REPEATED_KEYS),
  partly: { features: Feature.FOREIGN_TEXT, accepts: staysUndecoded },
  noCycles: true,
  rubyValues: 'emit',
  keyEquality: 'ruby',
};

/** The prefixed form has no references. */
export const PREFIXED_HOLDS: Holds = { ...holds, features: holds.features & ~Feature.REFERENCE };
