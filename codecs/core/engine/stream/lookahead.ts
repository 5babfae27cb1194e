// In a format without sequences of its own, one value is a document and several are the records of a stream.

import { bomLength } from '../../base/charsets.js';
import { CodecError } from '../../base/errors.js';
import { limitExceeded } from '../../base/limits.js';
import type { Sequencing } from '../../format/format.js';
import type { SequenceConverter } from './converter.js';
import { StreamDecompressor } from './decompressor.js';
import { TextChunks } from './text-chunks.js';

/** Up to this size the text is searched again after every chunk; beyond it, each time that it has grown fourfold. */
const EAGER_BYTES = 64 * 1024;

function hasSecondRecord({ recordEnd, isBlank }: Sequencing, text: Buffer, isLast: boolean): boolean {
  const end = recordEnd?.(text, bomLength(text)) ?? -1;
  if (end < 0 || isBlank?.(text, end, text.length)) return false;
  // What follows may be the start of a comment, so it counts only once it is whole.
  return isLast || (recordEnd?.(text, end) ?? -1) >= 0;
}

/**
 * Reads the converter's text input until a second record has arrived, and converts nothing. Returns false for input that
 * is too large or damaged before that point, so that reading it as a document reports the fault.
 */
export async function hasSeveralRecords(converter: SequenceConverter, chunks: AsyncIterable<Buffer>): Promise<boolean> {
  const { from, options } = converter;
  const decoder = new TextChunks(options.charset);
  const parts: Buffer[] = [];
  let [length, searched, found] = [0, 0, false];
  const add = (chunk: Buffer, last = false): void => {
    const part = decoder.toUtf8(chunk, last);
    parts.push(part);
    length += part.length;
    const isFull = length > options.limits.maxBody;
    if (!found && (last || isFull || searched <= EAGER_BYTES || length >= searched * 4)) {
      found = hasSecondRecord(from.sequence ?? {}, Buffer.concat(parts), last);
      searched = length;
    }
    if (isFull) throw limitExceeded('maxBody', options.limits);
  };
  // A fault arises again when the input is converted.
  const ignore = (): void => {};
  const decompressor = new StreamDecompressor(converter, async (chunk) => add(chunk), ignore);
  try {
    for await (const chunk of chunks) {
      await decompressor.write(chunk);
      if (found) return true;
    }
    await decompressor.end();
    add(Buffer.alloc(0), true);
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
  } finally {
    decompressor.close();
  }
  return found;
}
