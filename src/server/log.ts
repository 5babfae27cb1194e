import { destination, type Logger, pino } from 'pino';

/** A write to a pipe is atomic up to this size, so the lines of several processes do not interleave. */
const ATOMIC_WRITE_BYTES = 4096;
/** Beyond this, lines are dropped, so that a stalled log reader cannot block requests or exhaust memory. */
const MAX_BUFFERED_BYTES = 8 * 1024 * 1024;

export function createLogger(level: string): Logger {
  return pino({ level }, destination({ sync: false, maxWrite: ATOMIC_WRITE_BYTES, maxLength: MAX_BUFFERED_BYTES }));
}

/** Describes an error for the log without its message, which may quote a payload. */
export function withoutMessage(error: unknown): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const stack = error.stack ?? '';
  const frames = stack.slice(stack.indexOf(error.message) + error.message.length).match(/(?<=^ +at ).+/gm);
  return { type: error.name, code: (error as NodeJS.ErrnoException).code, stack: frames };
}
