import type { OptionTable } from '../../core/format/option-spec.js';
import { INSTANCE_VARIABLE_OPTIONS, type InstanceVariableOptions } from '../../core/transform/ruby/options.js';

export interface MarshalJsonOptions extends InstanceVariableOptions {
  /**
   * Which strings marshal-json writes as text: with 'utf8' all that are valid UTF-8, with 'binary' none. Default: those
   * that have an encoding.
   * @example convert(dump, { from: 'marshal', to: 'marshal-json', stringMode: 'utf8' })
   */
  stringMode?: 'utf8' | 'binary';
  /**
   * The `__symbol__` form or the `__type`/`__value` form of marshal-json. Default: reading detects it, and writing uses
   * 'prefixed'.
   * @example convert(dump, { from: 'marshal', to: 'marshal-json', form: 'typed' })
   */
  form?: 'prefixed' | 'typed';
}

export const options: OptionTable<MarshalJsonOptions> = {
  stringMode: {
    type: 'choice',
    values: ['utf8', 'binary'],
    side: 'write',
    description: 'Which strings are text',
    details: 'See [marshal-json](formats/marshal-json.md)',
  },
  ...INSTANCE_VARIABLE_OPTIONS,
  form: {
    type: 'choice',
    values: ['prefixed', 'typed'],
    side: 'both',
    description: 'The __symbol__ or the __type/__value form',
  },
};
