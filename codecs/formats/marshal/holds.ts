import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/**
 * Marshal holds everything that Ruby dumps. Times, dates, decimals, rationals and sets are not listed, because lowering
 * emits them as Ruby objects (`rubyValues: 'emit'`).
 */
export const holds: Holds = {
  features:
    Feature.NON_FINITE |
    Feature.BIG_INTEGER |
    Feature.BYTES |
    Feature.SYMBOL |
    Feature.FOREIGN_TEXT |
    Feature.RUBY_REGEXP |
    Feature.RUBY_OBJECT |
    Feature.RUBY_ANNOTATION |
    Feature.SPELLING |
    Feature.REFERENCE |
    Feature.OTHER_KEYS |
    Feature.REPEATED_KEYS,
  rubyValues: 'emit',
  keyEquality: 'ruby',
};
