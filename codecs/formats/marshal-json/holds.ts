import type { Holds } from '../../core/format/holds.js';
import type { ResolvedOptions } from '../../core/format/options.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { holds as marshalHolds } from '../marshal/holds.js';
import type { MarshalJsonOptions } from './options.js';

/** Text in another encoding keeps its bytes only where it is written as bytes. */
function staysUndecoded(tape: Tape, slot: number, options: ResolvedOptions & MarshalJsonOptions): boolean {
  if (tape.kind(slot) !== Kind.FOREIGN_STRING || (slot > 0 && tape.kind(slot - 1) === Kind.REGEXP)) return false;
  return options.stringMode === 'binary' || (slot > 1 && tape.kind(slot - 2) === Kind.DUMPED_BYTES);
}

/** What the typed form holds. */
export const holds: Holds = {
  features: marshalHolds.features & ~(Feature.SPELLING | Feature.REPEATED_KEYS),
  partly: { features: Feature.FOREIGN_TEXT, accepts: staysUndecoded },
  rubyValues: 'emit',
};

/** The prefixed form has no references. */
export const PREFIXED_HOLDS: Holds = { ...holds, features: holds.features & ~Feature.REFERENCE };
