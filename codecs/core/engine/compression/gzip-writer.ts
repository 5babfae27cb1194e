// The option `compress`.

import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, deflateRawSync, gzipSync } from 'node:zlib';
import { type Budget, Cost } from '../../base/budget.js';
import { GZIP_SIGNATURE } from './deflate.js';

/** Random text of three letters takes this long, because every position has a long chain of near matches. */
const DEFLATE_BYTE_COST = 20 * Cost.PARSED_BYTE;
const UNKNOWN_SYSTEM = 0xff;
/** The signature, no flags, no time, no extra flags, and the operating system. */
const HEADER = Buffer.of(...GZIP_SIGNATURE, 0, 0, 0, 0, 0, 0, UNKNOWN_SYSTEM);
/** An empty block that is marked as the last. */
const LAST_BLOCK = [0x03, 0x00];
const FLUSH = { finishFlush: constants.Z_SYNC_FLUSH };

const deflateRawAsync = promisify(deflateRaw);

export function gzipWhole(bytes: Uint8Array, budget: Budget): Buffer {
  budget.charge(bytes.length * DEFLATE_BYTE_COST);
  // A small result is a slice of Node's shared pool or of a larger chunk, so it is copied to memory of its own.
  const compressed = gzipSync(bytes);
  const copy = Buffer.allocUnsafeSlow(compressed.length);
  copy.set(compressed);
  return copy;
}

/**
 * Compresses a stream so that each piece can be read as soon as it arrives. All pieces form one gzip member, because
 * some readers, such as Ruby's, silently stop after the first.
 */
export class GzipWriter {
  private hasBegun = false;
  private checksum = 0;
  private size = 0;

  add(bytes: Buffer): Buffer {
    return this.frame(bytes, deflateRawSync(bytes, FLUSH));
  }

  /** As `add`, in Node's thread pool. */
  async addAsync(bytes: Buffer): Promise<Buffer> {
    return this.frame(bytes, await deflateRawAsync(bytes, FLUSH));
  }

  /** The last block, then the CRC-32 and the size modulo 2^32, both little-endian. */
  end(): Buffer {
    const trailer = Buffer.alloc(LAST_BLOCK.length + 8);
    trailer.set(LAST_BLOCK);
    trailer.writeUInt32LE(this.size, trailer.writeUInt32LE(this.checksum, LAST_BLOCK.length));
    return this.withHeader(trailer);
  }

  private frame(bytes: Buffer, deflated: Buffer): Buffer {
    this.checksum = crc32(bytes, this.checksum);
    this.size = (this.size + bytes.length) >>> 0;
    return this.withHeader(deflated);
  }

  private withHeader(bytes: Buffer): Buffer {
    if (this.hasBegun) return bytes;
    this.hasBegun = true;
    return Buffer.concat([HEADER, bytes]);
  }
}
