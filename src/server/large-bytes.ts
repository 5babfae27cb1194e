// Copying or sending many megabytes in one call would hold the event loop, so these spread the work over its turns.
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Copying this much into fresh memory, or into a socket, takes about a millisecond. */
export const BYTES_PER_TURN = 1024 * 1024;

/** Yields one slice in each turn. Node writes to a socket for as long as the client keeps up, however much it is. */
export async function* slicesOf(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += BYTES_PER_TURN) {
    if (start > 0) await nextTurn();
    yield bytes.subarray(start, start + BYTES_PER_TURN);
  }
}

/** Joins chunks in memory of their own, which can be transferred to a thread. A large copy takes several turns. */
export async function copyGradually(chunks: readonly Uint8Array[]): Promise<Buffer<ArrayBuffer>> {
  const copy = Buffer.allocUnsafeSlow(chunks.reduce((sum, { length }) => sum + length, 0));
  let length = 0;
  let pauseAt = BYTES_PER_TURN;
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += BYTES_PER_TURN) {
      if (length >= pauseAt) {
        await nextTurn();
        pauseAt = length + BYTES_PER_TURN;
      }
      const piece = chunk.subarray(start, start + BYTES_PER_TURN);
      copy.set(piece, length);
      length += piece.length;
    }
  }
  return copy;
}
