import type { OptionTable } from '../../core/format/option-spec.js';

export interface UnspokenOptions {
  /**
   * What a missing field of unspoken reads as. Default: 'null'.
   * @example decode('unspoken', bytes, { schema: userSchema, missing: 'omit' })
   */
  missing?: 'null' | 'omit';
}

export const options: OptionTable<UnspokenOptions> = {
  missing: {
    type: 'choice',
    values: ['null', 'omit'],
    side: 'both',
    description: 'What a missing field reads as',
    details: 'Default: `null`',
  },
};
