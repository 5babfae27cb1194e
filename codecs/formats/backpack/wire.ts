// backpack, as @nrsk/backpack 1.0.0 writes it: https://github.com/norskeld/backpack
// This file is both TypeScript and AssemblyScript.
//
//   message   u16 number of entries, the entries, one MessagePack value
//   entry     u16 id, u16 length, UTF-8

/** The payload is an id, or a count. The contents of a Map or Set follow the extension, outside it. */
export const enum BackpackType {
  STRING_REFERENCE = -128,
  MAP = -127,
  SET = -126,
}
