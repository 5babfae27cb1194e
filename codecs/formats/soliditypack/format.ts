// The reference implementation is soliditypack 2.0.2: https://github.com/NX-studios/soliditypack
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const soliditypack: Format = {
  name: 'soliditypack',
  description: 'A MessagePack dialect for Ethereum contracts: 256-bit integers, addresses and bytes32, and no floats',
  mediaTypes: ['application/x-soliditypack'],
  extensions: ['.soliditypack'],
  rank: 10,
  bases: ['msgpack'],
  holds,
  sequence: {},
  read,
  write,
};
