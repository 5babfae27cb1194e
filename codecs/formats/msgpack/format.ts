// The specification is https://github.com/msgpack/msgpack/blob/master/spec.md
import type { Advice } from '../../core/base/advice.js';
import { adviseDialect, type Format } from '../../core/format/format.js';
import { csharp } from './csharp/dialect.js';
import { fluentd } from './fluentd.js';
import { holds } from './holds.js';
import { looksLikeMsgpackr, msgpackr } from './msgpackr/dialect.js';
import { hasRailsSignature, rails } from './rails/dialect.js';
import { read } from './reader.js';
import { write } from './writer.js';

/** The other dialects are valid MessagePack, so their input never fails. */
function dialectAdvice(bytes: Buffer, offset: number): Advice | undefined {
  if (hasRailsSignature(bytes)) return adviseDialect('rails', 'ActiveSupport::MessagePack');
  return looksLikeMsgpackr(bytes, offset) ? adviseDialect('msgpackr', 'the extensions of msgpackr') : undefined;
}

export const msgpack: Format<object, string, 'rails' | 'msgpackr' | 'fluentd' | 'csharp'> = {
  name: 'msgpack',
  description: 'MessagePack',
  mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
  extensions: ['.msgpack', '.mpk', '.mp'],
  aliases: ['messagepack'],
  rank: 2,
  holds,
  dialects: { rails, msgpackr, fluentd, csharp },
  dialectAdvice,
  sequence: {},
  detectByReading: 'candidate',
  read,
  write,
};
