// Indentation grows with depth, so it can make a reply a thousand times larger, and it is the client who asks for it.
import { CodecError, type Conversion, type Engine, type Format, type ResolvedOptions } from '../../codecs/index.js';
import { PolywireError } from '../http/errors.js';

/** Writes one reply, with `engine.encode` or `engine.transcode`. It may be called several times. */
export type WriteReply = (format: Format, options: ResolvedOptions) => Conversion;

/** An indented reply of up to this size is sent without being compared to its compact form. */
const SMALL_REPLY_BYTES = 64 * 1024;
const MAX_GROWTH = 16;

/** Returns undefined if the result would be larger than `maxOutput`, but may still be within the app's own limit. */
function writeWithin(
  write: WriteReply,
  format: Format,
  options: ResolvedOptions,
  maxOutput: number,
): Conversion | undefined {
  if (maxOutput >= options.limits.maxOutput) return write(format, options);
  try {
    return write(format, { ...options, limits: { ...options.limits, maxOutput } });
  } catch (error) {
    if (error instanceof CodecError && error.code === 'output-too-large') return undefined;
    throw error;
  }
}

/**
 * Writes a reply whose indentation multiplies its size by at most `MAX_GROWTH`. Beyond that, `pretty` is ignored, and
 * a format that is always indented is a 406.
 */
export function writeBounded(engine: Engine, format: Format, options: ResolvedOptions, write: WriteReply): Conversion {
  const isAlwaysIndented = format.alwaysIndented === true;
  if (!isAlwaysIndented && !(options.pretty && format.text)) return write(format, options);
  const small = writeWithin(write, format, options, SMALL_REPLY_BYTES);
  if (small !== undefined) return small;
  // Typed JSON can hold every value.
  const compactFormat = isAlwaysIndented ? engine.registry.get('typed-json') : format;
  const compact = write(compactFormat, { ...options, pretty: false, compress: undefined, onLosses: undefined });
  const indented = writeWithin(write, format, options, compact.bytes.length * MAX_GROWTH);
  if (indented !== undefined) return indented;
  if (!isAlwaysIndented) return write(format, { ...options, pretty: false });
  throw new PolywireError('not-acceptable', 'The reply is nested too deeply to be indented. Accept another format');
}
