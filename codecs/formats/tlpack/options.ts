import { DICTIONARY_OPTIONS, type DictionaryOptions } from '../../core/format/dictionaries.js';
import type { OptionTable } from '../../core/format/option-spec.js';
import type { TlpackSettings } from './settings.js';
import { TypeRegistry } from './structures.js';

export interface TlpackOptions extends DictionaryOptions {
  /**
   * Append a checksum, which the reader then verifies. Default: false.
   * @example encode('tlpack', order, { checksum: true })
   */
  checksum?: boolean;
  /**
   * Whether tlpack values that are back to back each have their own dictionary, or share one. Default: as their words
   * show; input that could be either is refused.
   * @example decode('tlpack', log, { sequence: true, dictionaryScope: 'value' })
   */
  dictionaryScope?: 'value' | 'sequence';
  /**
   * Compress each string value of tlpack. Default: false.
   * @example encode('tlpack', article, { gzip: true })
   */
  gzip?: boolean;
  /**
   * The extensions and structures that an application has defined. Default: none.
   * @example decode('tlpack', bytes, { tlpack: { extensions: { 100: 'String' } } })
   */
  tlpack?: TlpackSettings;
}

export const options: OptionTable<TlpackOptions> = {
  checksum: { type: 'boolean', side: 'write', description: 'Append a checksum' },
  ...DICTIONARY_OPTIONS,
  dictionaryScope: {
    type: 'choice',
    values: ['value', 'sequence'],
    side: 'read',
    description: 'What shares a dictionary when values are back to back',
    details: 'See [tlpack](formats/tlpack.md#sequences)',
  },
  gzip: { type: 'boolean', side: 'write', description: 'Compress each string value' },
  tlpack: {
    type: 'object',
    libraryOnly: true,
    file: {
      description: 'A JSON file of tlpack extensions and structures',
      check: (settings) => void new TypeRegistry(settings, undefined),
    },
  },
};
