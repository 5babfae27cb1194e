import type { OptionTable } from '../../core/format/option-spec.js';

/** A part of a custom type: a `value` with its label, or the payload of a built-in type without one. */
export type EbjsItem = 'value' | 'number' | 'boolean' | 'string' | 'date' | 'buffer' | 'array' | 'object';

/** The labels that an application has defined. Each is read as, and written from, a tagged value with that number. */
export interface EbjsSettings {
  /** Labels without a payload. Their value is null. */
  constants?: readonly number[];
  /** For each label, the parts of its payload, in order. The tagged value is an array of these parts. */
  types?: Readonly<Record<number, readonly EbjsItem[]>>;
}

export interface EbjsOptions {
  /**
   * The constants and custom types that an application has defined. Default: none.
   * @example decode('ebjs', bytes, { ebjs: { types: { 1000: ['number', 'number'] } } })
   */
  ebjs?: EbjsSettings;
}

export const options: OptionTable<EbjsOptions> = { ebjs: { type: 'object', libraryOnly: true } };
