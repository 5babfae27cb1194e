import { destination, type Logger, pino } from 'pino';

/** A pipe keeps a write up to this size in one piece, so the lines of several processes do not mix. */
const ATOMIC_WRITE_BYTES = 4096;
/** Lines are dropped rather than let a stalled reader hold up requests or fill the memory. */
const MOST_BUFFERED_BYTES = 8 * 1024 * 1024;

export function createLogger(level: string): Logger {
  return pino({ level }, destination({ sync: false, maxWrite: ATOMIC_WRITE_BYTES, maxLength: MOST_BUFFERED_BYTES }));
}

/** An error without its message, which may quote a payload. */
export function withoutMessage(error: unknown): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const stack = error.stack ?? '';
  const frames = stack.slice(stack.indexOf(error.message) + error.message.length).match(/(?<=^ +at ).+/gm);
  return { type: error.name, code: (error as NodeJS.ErrnoException).code, stack: frames };
}
