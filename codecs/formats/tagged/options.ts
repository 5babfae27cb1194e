import { DICTIONARY_OPTIONS, type DictionaryOptions } from '../../core/format/dictionaries.js';
import type { OptionTable } from '../../core/format/option-spec.js';

export interface TaggedOptions extends DictionaryOptions {
  /**
   * Append a checksum, which the reader then verifies. Default: false.
   * @example encode('tagged', order, { checksum: true })
   */
  checksum?: boolean;
}

export const options: OptionTable<TaggedOptions> = {
  checksum: { type: 'boolean', side: 'write', description: 'Append a checksum' },
  ...DICTIONARY_OPTIONS,
};
