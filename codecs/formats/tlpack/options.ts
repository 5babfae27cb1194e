import { DICTIONARY_OPTIONS, type DictionaryOptions } from '../../core/format/dictionaries.js';
import type { OptionTable } from '../../core/format/option-spec.js';

/** `Any` is a value written with its own type code. The contents of a `Map` or `Vector` have their own codes too. */
export type TlpackType =
  | 'Int8'
  | 'Int16'
  | 'Int32'
  | 'Int64'
  | 'UInt8'
  | 'UInt16'
  | 'UInt32'
  | 'UInt64'
  | 'Double'
  | 'Date'
  | 'Binary'
  | 'Boolean'
  | 'String'
  | 'Map'
  | 'Vector'
  | 'Any';

export interface TlpackProperty {
  name: string;
  type: TlpackType | TlpackStructure;
  /** A property that is not required may be absent or null. Default: false. */
  required?: boolean;
  array?: boolean;
}

export interface TlpackStructure {
  name: string;
  /** From 0 to 255. */
  version: number;
  checksum?: boolean;
  /** `bare`: the whole document is this structure, without a code or an id. Default: `tagged`, anywhere in the data. */
  framing?: 'bare' | 'tagged';
  properties: readonly TlpackProperty[];
}

export interface TlpackSettings {
  /** The payload type for each token from 35 to 255. An extension is read as, and written from, a tagged value. */
  extensions?: Readonly<Record<number, TlpackType>>;
  structures?: readonly TlpackStructure[];
}

export interface TlpackOptions extends DictionaryOptions {
  /**
   * Append a checksum, which the reader then verifies. Default: false.
   * @example encode('tlpack', order, { checksum: true })
   */
  checksum?: boolean;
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
  gzip: { type: 'boolean', side: 'write', slow: true, description: 'Compress each string value' },
  tlpack: { type: 'object', libraryOnly: true },
};
