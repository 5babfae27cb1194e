import type { Holds } from '../format/holds.js';
import { Feature } from '../tape/layout.js';
import type { ResolvedValueOptions } from './option-types.js';
import { keepsSymbols, keepsTimes } from './options.js';

/** The features that JavaScript values hold only with the option `exact`. */
const EXACT_ONLY_FEATURES = Feature.FOREIGN_TEXT | Feature.RUBY_ANNOTATION | Feature.ETHEREUM;
/** The features held by default. Any other is lowered, so a new kind does not need a JavaScript class. */
const DEFAULT_FEATURES =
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

export function reportsLosses(options: ResolvedValueOptions): boolean {
  return options.strict === true || options.onLosses !== undefined;
}

/** What JavaScript values hold under these options. */
export function valueHolds(options: ResolvedValueOptions): Holds {
  let features = DEFAULT_FEATURES;
  if (options.exact) features |= EXACT_ONLY_FEATURES;
  if (keepsSymbols(options)) features |= Feature.SYMBOL;
  if (options.references === 'copy') features &= ~Feature.REFERENCE;
  if (options.inert) features &= ~Feature.ERROR;
  // A Date truncates to milliseconds and drops the offset without any lowering. Lowering would only add the loss
  // counts, at the cost of a pass over the tape, so request it only under `strict` or `onLosses`.
  if (!reportsLosses(options) || keepsTimes(options)) return { features, times: undefined };
  return { features: features & ~Feature.TIME_OFFSET, times: MILLISECONDS };
}
