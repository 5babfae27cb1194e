// `Buffer.from` measures a string and then allocates, which takes six times as long as writing it into a reused buffer.

const MAX_BYTES_PER_CODE_UNIT = 3;
const scratch = Buffer.allocUnsafeSlow(MAX_BYTES_PER_CODE_UNIT * 64 * 1024);

/** Returns the bytes that Node would send for a payload. They are valid only until the next call. */
export function borrowBytes(payload: string | Buffer): Uint8Array {
  if (typeof payload !== 'string') return payload;
  if (payload.length * MAX_BYTES_PER_CODE_UNIT > scratch.length) return Buffer.from(payload);
  return new Uint8Array(scratch.buffer, 0, scratch.write(payload));
}
