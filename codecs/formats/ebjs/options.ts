import type { OptionTable } from '../../core/format/option-spec.js';
import { customLabels, type EbjsSettings } from './custom.js';

export interface EbjsOptions {
  /**
   * The constants and custom types that an application has defined. Default: none.
   * @example decode('ebjs', bytes, { ebjs: { types: { 1000: ['number', 'number'] } } })
   */
  ebjs?: EbjsSettings;
}

export const options: OptionTable<EbjsOptions> = {
  ebjs: {
    type: 'object',
    libraryOnly: true,
    file: {
      description: 'A JSON file of ebjs constants and custom types',
      check: (ebjs) => void customLabels({ ebjs }),
    },
  },
};
