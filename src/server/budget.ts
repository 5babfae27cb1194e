import { PolywireError } from '../http/errors.js';

/** An exchange that holds no more than this may draw on the reserve. */
const SMALL_BYTES = 64 * 1024;
/** The reserve, as a share of the bound and on top of it. */
const RESERVE = 1 / 8;

export function saturated(): PolywireError {
  return new PolywireError('unavailable', 'The server has too much in flight. Try again shortly');
}

/** Bounds the bytes of bodies and replies that one process holds. Large requests cannot crowd out small ones. */
export class Budget {
  used = 0;

  constructor(readonly bound: number) {}

  /** Whether an exchange that holds `held` bytes may have `more`. */
  hasRoom(held: number, more: number): boolean {
    return this.used + more <= (held + more <= SMALL_BYTES ? this.bound * (1 + RESERVE) : this.bound);
  }

  /** A result already exists, so it may go over the bound, as long as nothing else is over it. */
  hasRoomForResult(held: number, bytes: number): boolean {
    return this.used - held <= this.bound || this.hasRoom(held, bytes);
  }
}
