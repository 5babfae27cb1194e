import type { Holds } from '../format/holds.js';
import { Feature } from '../tape/layout.js';
import type { ResolvedValueOptions } from './option-types.js';
import { keepsSymbols, keepsTimes } from './options.js';

const ONLY_EXACT = Feature.FOREIGN_TEXT | Feature.RUBY_ANNOTATION | Feature.ETHEREUM;
const USUAL = Feature.ALL & ~(ONLY_EXACT | Feature.SYMBOL | Feature.FROZEN | Feature.SPELLING);
const MILLISECONDS = { digits: 3 } as const;

export function wantsLosses(options: ResolvedValueOptions): boolean {
  return options.strict === true || options.onLosses !== undefined;
}

/** What JavaScript values hold under these options. */
export function valueHolds(options: ResolvedValueOptions): Holds {
  let features = USUAL;
  if (options.exact) features |= ONLY_EXACT;
  if (keepsSymbols(options)) features |= Feature.SYMBOL;
  if (options.references === 'copy') features &= ~Feature.REFERENCE;
  // A Date cuts a time short by itself. Lowering also counts that, which is worth its pass only if someone listens.
  if (!wantsLosses(options) || keepsTimes(options)) return { features, times: undefined };
  return { features: features & ~Feature.TIME_OFFSET, times: MILLISECONDS };
}
