import type { Readable } from 'node:stream';

/** These headers describe the exact bytes of the original body, so they are wrong for a converted one. */
export const BODY_DEPENDENT_HEADERS = [
  'accept-ranges',
  'content-digest',
  'content-encoding',
  'content-length',
  'content-md5',
  'digest',
  'repr-digest',
];

const EMPTY = Buffer.alloc(0);
const MIN_CAPACITY = 64 * 1024;
/** For a declared length, the buffer grows to at most this many times the bytes that have arrived. */
const TRUSTED_GROWTH = 16;
const GROWTH = 8;
const BYTES_PER_TURN = 48 * 1024;
/** A chunk takes about a microsecond, even if it has only one byte. */
export const CHUNKS_PER_TURN = 1024;

/**
 * Node reads up to 2 MiB from each connection in one turn of the event loop, while small requests wait. This pauses a
 * flowing body until the next turn after about one read. Returns a function that removes the throttle.
 */
export function yieldBetweenReads(body: Readable): () => void {
  let bytes = 0;
  let pendingResume: NodeJS.Immediate | undefined;
  const resume = (): unknown => body.resume();
  const count = ({ length }: Buffer): void => {
    bytes += Math.max(length, BYTES_PER_TURN / CHUNKS_PER_TURN);
    if (bytes < BYTES_PER_TURN) return;
    bytes = 0;
    body.pause();
    pendingResume = setImmediate(resume);
  };
  body.on('data', count);
  return () => {
    clearImmediate(pendingResume);
    body.off('data', count);
  };
}

/**
 * Copies chunks into one buffer as they arrive. That spreads the copying of a large body over many turns of the event
 * loop, and a body that is sent a byte at a time does not retain an object for each byte.
 */
export class BodyBuffer {
  length = 0;
  private buffer: Buffer = EMPTY;

  /** `maxLength` is the declared length, or else the body limit. */
  constructor(
    private readonly maxLength: number,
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

  /**
   * Capacities are `maxLength` divided by powers of the growth factor, so even the last copy moves only a small part.
   */
  private grow(needed: number): void {
    const growth = this.isDeclared ? TRUSTED_GROWTH : GROWTH;
    let capacity = Math.max(this.maxLength, needed);
    while (capacity / growth >= Math.max(needed, MIN_CAPACITY)) capacity /= growth;
    const grown = Buffer.allocUnsafeSlow(Math.ceil(capacity));
    grown.set(this.bytes);
    this.buffer = grown;
  }
}
