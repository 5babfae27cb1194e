import type { OptionTable } from '../../format/option-spec.js';

export interface InstanceVariableOptions {
  /**
   * The text that replaces the `@` of Ruby's instance variables in marshal-json and in JavaScript values. Default: `@`,
   * or nothing in an instance of a custom type.
   * @example decode('marshal', dump, { instanceVarPrefix: '' }) // a RubyObject with the field `name`, not `@name`
   */
  instanceVarPrefix?: string;
}

/** The option table for every reader and writer that exposes the names of instance variables. */
export const INSTANCE_VARIABLE_OPTIONS: OptionTable<InstanceVariableOptions> = {
  instanceVarPrefix: {
    type: 'string',
    maxLength: 32,
    side: 'both',
    description: 'What stands for the @ of instance variables',
  },
};
