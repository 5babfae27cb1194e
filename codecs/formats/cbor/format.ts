// The specification is RFC 8949: https://www.rfc-editor.org/rfc/rfc8949
import { adviseDialect, type Format } from '../../core/format/format.js';
import { cborX, hasBundle } from './cbor-x/dialect.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { Info, Major, Tag } from './wire.js';
import { write } from './writer.js';

export const cbor: Format<object, string, 'cbor-x'> = {
  name: 'cbor',
  description: 'CBOR, RFC 8949',
  mediaTypes: ['application/cbor'],
  extensions: ['.cbor'],
  furtherMediaTypes: ['+cbor'],
  framings: [
    {
      name: 'cbor-seq',
      description: 'A sequence of CBOR values, RFC 8742',
      mediaTypes: ['application/cbor-seq'],
      furtherMediaTypes: ['+cbor-seq'],
      extensions: ['.cbors', '.cborseq'],
      sequence: { always: true },
    },
  ],
  rank: 6,
  holds,
  dialects: { 'cbor-x': cborX },
  dialectAdvice: (bytes, offset) =>
    hasBundle(bytes, offset) ? adviseDialect('cbor-x', 'the bundled strings of cbor-x') : undefined,
  sequence: {},
  hasSignature: (bytes) =>
    bytes[0] === (Major.TAG | Info.TWO_BYTES) && ((bytes[1] << 8) | bytes[2]) === Tag.SELF_DESCRIBED,
  detectByReading: 'candidate',
  read,
  write,
};
