import { encodingOf, unknownCharset } from '../../base/charsets.js';
import { chunkDecoderFor } from '../../base/encodings.js';
import { CodecError, quote } from '../../base/errors.js';

const NOTHING = Buffer.alloc(0);
/** The longest byte-order mark. */
const MARK_BYTES = 4;

/** Turns the chunks of a text stream into UTF-8, by its byte-order mark or `charset`. */
export class TextChunks {
  /** The first bytes, buffered until they show the encoding. */
  private head: Buffer | undefined = NOTHING;
  private encoding: string | undefined = undefined;
  private decoder: ((chunk: Uint8Array, last: boolean) => string) | undefined = undefined;

  constructor(private readonly charset: string | undefined) {}

  toUtf8(chunk: Buffer, last: boolean): Buffer {
    let bytes = chunk;
    if (this.head !== undefined) {
      bytes = Buffer.concat([this.head, chunk]);
      const plainlyAscii = bytes.length >= 2 && bytes[0] > 0 && bytes[0] < 0x80 && bytes[1] > 0;
      if (bytes.length < MARK_BYTES && !plainlyAscii && !last) {
        this.head = bytes;
        return NOTHING;
      }
      this.head = undefined;
      this.encoding = encodingOf(bytes, this.charset);
      this.decoder = this.encoding === undefined ? undefined : chunkDecoderFor(this.encoding);
      if (this.encoding !== undefined && this.decoder === undefined) throw unknownCharset(this.encoding);
    }
    if (this.decoder === undefined) return bytes;
    try {
      return Buffer.from(this.decoder(bytes, last));
    } catch {
      throw new CodecError('malformed', `The input is not valid ${quote(this.encoding ?? '')}`);
    }
  }
}
