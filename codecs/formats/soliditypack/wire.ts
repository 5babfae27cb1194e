// soliditypack 2.0.2: https://github.com/NX-studios/soliditypack
// This file is both TypeScript and AssemblyScript.

/** These replace MessagePack's tags from c4 to df. Within a type, each tag's width is twice the previous one's. */
export const enum SolidityTag {
  UINT_8 = 0xc4,
  UINT_64 = 0xc7,
  UINT_128 = 0xc8,
  UINT_256 = 0xc9,
  INT_8 = 0xca,
  INT_16 = 0xcb,
  INT_32 = 0xcc,
  INT_256 = 0xcf,
  BYTES_8 = 0xd0,
  STRING_8 = 0xd2,
  ADDRESS = 0xd4,
  BYTES32 = 0xd5,
  ARRAY_8 = 0xd6,
  MAP_8 = 0xd8,
  FIRST_UNASSIGNED = 0xda,
}

export const ADDRESS_BYTES = 20;
export const BYTES32_BYTES = 32;
/** The most bytes in a string, items in an array or entries in a map. */
export const MAX_SIZE = 0xffff;
