import type { Dialect } from '../../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { SIGNATURE } from './wire.js';
import { write } from './writer.js';

export function hasRailsSignature(bytes: Uint8Array): boolean {
  return SIGNATURE.every((byte, at) => bytes[at] === byte);
}

export const rails = { holds, read, write } satisfies Dialect;
