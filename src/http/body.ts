import type { Readable } from 'node:stream';

const NOTHING = Buffer.alloc(0);
const SMALLEST_CAPACITY = 64 * 1024;
/** A declared length is trusted no further than this many times the bytes that have come. */
const TRUSTED_GROWTH = 16;
const GROWTH = 4;
const BYTES_A_TURN = 48 * 1024;

/**
 * Node reads up to 2 MiB from each connection in one turn of the event loop, while small requests wait. This makes a
 * flowing body rest after about one read. It gives a function that ends the arrangement.
 */
export function takeTurns(body: Readable): () => void {
  let bytes = 0;
  let rest: NodeJS.Immediate | undefined;
  const resume = (): unknown => body.resume();
  const count = ({ length }: Buffer): void => {
    bytes += length;
    if (bytes < BYTES_A_TURN) return;
    bytes = 0;
    body.pause();
    rest = setImmediate(resume);
  };
  body.on('data', count);
  return () => {
    clearImmediate(rest);
    body.off('data', count);
  };
}

/**
 * Gathers chunks into one buffer as they arrive. That spreads the copying of a large body over many turns of the event
 * loop, and a body sent a byte at a time costs no object for each.
 */
export class BodyBuffer {
  length = 0;
  private buffer: Buffer = NOTHING;

  /** `most` is the declared length, or else the limit. */
  constructor(
    private readonly most: number,
    private readonly isDeclared: boolean,
  ) {}

  get bytes(): Buffer {
    return this.length === this.buffer.length ? this.buffer : this.buffer.subarray(0, this.length);
  }

  append(chunk: Buffer): void {
    const length = this.length + chunk.length;
    if (this.length === 0) {
      this.buffer = chunk;
    } else {
      if (length > this.buffer.length) this.grow(length);
      this.buffer.set(chunk, this.length);
    }
    this.length = length;
  }

  /** Sizes step down from `most`, so that the last move, the only costly one, is of a small part. */
  private grow(needed: number): void {
    const growth = this.isDeclared ? TRUSTED_GROWTH : GROWTH;
    let capacity = Math.max(this.most, needed);
    while (capacity / growth >= Math.max(needed, SMALLEST_CAPACITY)) capacity /= growth;
    const grown = Buffer.allocUnsafeSlow(Math.ceil(capacity));
    grown.set(this.bytes);
    this.buffer = grown;
  }
}
