import type { Holds } from '../format/holds.js';
import { Feature } from '../tape/layout.js';
import type { ResolvedValueOptions } from './option-types.js';
import { keepsSymbols, keepsTimes } from './options.js';

const ONLY_EXACT = Feature.FOREIGN_TEXT | Feature.RUBY_ANNOTATION | Feature.ETHEREUM;
/** A feature that is not listed is lowered, so a new kind needs no JavaScript class. */
const USUAL =
  Feature.UNDEFINED |
  Feature.NON_FINITE |
  Feature.BIG_INTEGER |
  Feature.BYTES |
  Feature.TIME |
  Feature.TIME_OFFSET |
  Feature.DATE |
  Feature.DECIMAL |
  Feature.RATIONAL |
  Feature.SET |
  Feature.RUBY_REGEXP |
  Feature.JS_REGEXP |
  Feature.EXTENSION |
  Feature.TAG |
  Feature.SIMPLE |
  Feature.TYPED_ARRAY |
  Feature.ERROR |
  Feature.RUBY_OBJECT |
  Feature.REFERENCE |
  Feature.OTHER_KEYS |
  Feature.REPEATED_KEYS;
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
