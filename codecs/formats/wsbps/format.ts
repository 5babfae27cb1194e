// The reference implementations are https://github.com/jacobtread/wsbps-js and gowsps.

import type { Format } from '../../core/format/format.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { holds } from './holds.js';
import { options, type WsbpsOptions } from './options.js';
import { packetIdOf } from './packets.js';
import { readerOf } from './reader.js';
import { writerOf } from './writer.js';

export const wsbps: Format<WsbpsOptions, string, 'wsbps-js'> = {
  name: 'wsbps',
  description: 'WebSocket binary packets, by schema',
  mediaTypes: ['application/x-wsbps'],
  extensions: ['.wsbps'],
  rank: 17,
  holds,
  options,
  // The Go side writes UTF-8. The JavaScript side writes one byte for each character.
  dialects: { 'wsbps-js': { read: readerOf('latin1'), write: writerOf('latin1') } },
  schemaBound: true,
  checkSchema: (options) => void packetIdOf(schemaOf({ options }, 'wsbps')),
  read: readerOf('utf-8'),
  write: writerOf('utf-8'),
};
