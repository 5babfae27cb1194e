import type { Format } from '../../core/format/format.js';
import { readSoliditypack } from './reader.js';
import { SOLIDITYPACK_HOLDS, writeSoliditypack } from './writer.js';

export const soliditypack: Format = {
  name: 'soliditypack',
  description: 'A MessagePack dialect for Ethereum contracts: 256-bit integers, addresses and bytes32, and no floats',
  mediaTypes: ['application/x-soliditypack'],
  extensions: ['.soliditypack'],
  holds: SOLIDITYPACK_HOLDS,
  sequence: {},
  read: readSoliditypack,
  write: writeSoliditypack,
};
