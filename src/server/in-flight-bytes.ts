import { PolywireError } from '../http/errors.js';

/** An exchange that reserves no more than this may use the headroom. */
const SMALL_BYTES = 64 * 1024;
/** The headroom for small exchanges, as a fraction of the limit and in addition to it. */
const SMALL_EXCHANGE_HEADROOM = 1 / 8;

export function overloadedError(): PolywireError {
  return new PolywireError('unavailable', 'The server has too much in flight. Try again shortly');
}

/**
 * Limits the bytes of bodies and replies that one process has in memory. Large requests cannot crowd out small ones.
 */
export class InFlightBytes {
  used = 0;

  constructor(readonly limit: number) {}

  /** True if an exchange that has `reserved` bytes may reserve `more`. */
  hasRoom(reserved: number, more: number): boolean {
    return (
      this.used + more <= (reserved + more <= SMALL_BYTES ? this.limit * (1 + SMALL_EXCHANGE_HEADROOM) : this.limit)
    );
  }

  /** A result is already in memory, so it may exceed the limit, provided that the other exchanges are within it. */
  hasRoomForResult(reserved: number, bytes: number): boolean {
    return this.used - reserved <= this.limit || this.hasRoom(reserved, bytes);
  }
}
