// The value of the option `tlpack`.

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
  /** A structure can be given by its name, if `structures` lists it. */
  type: TlpackType | TlpackStructure | (string & {});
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
