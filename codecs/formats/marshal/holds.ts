import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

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
};
