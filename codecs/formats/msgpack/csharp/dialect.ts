// The compression of MessagePack for C#: https://github.com/MessagePack-CSharp/MessagePack-CSharp#lz4-compression
//
//   Lz4Block        ext 99: the size when decompressed, as a MessagePack integer, then the block
//   Lz4BlockArray   an array: ext 98 with the size of each block when decompressed, then each block as a bin
//
// The library reads uncompressed input whether or not compression is set, so the standard writer serves this dialect.
import { Cost } from '../../../core/base/budget.js';
import { adviceOf, CodecError } from '../../../core/base/errors.js';
import { CORE_LIMITS, checkLimit } from '../../../core/base/limits.js';
import type { Context } from '../../../core/format/context.js';
import type { Dialect } from '../../../core/format/format.js';
import { applyStringsOption } from '../../../core/format/strings.js';
import type { TapeBuilder } from '../../../core/tape/builder.js';
import type { Input } from '../../../core/tape/input.js';
import { Kind } from '../../../core/tape/layout.js';
import type { Tape } from '../../../core/tape/tape.js';
import { narrowedHolds } from '../holds.js';
import { readValue } from '../reader.js';
import { MAX_FIXINT, Tag } from '../wire.js';
import { decompressBlock, MAX_RATIO } from './lz4.js';

const LZ4_BLOCK_ARRAY = 98;
const LZ4_BLOCK = 99;

/** How many bytes the values on a tape were decompressed to. */
const decompressedBytes = new WeakMap<Tape, number>();

function isExtension(tape: Tape, slot: number, type: number): boolean {
  return tape.kind(slot) === Kind.EXTENSION && tape.variant(slot) === type;
}

/** The bytes after the tag of an integer of up to 32 bits, or -1 for any other tag. */
function integerWidth(tag: number): number {
  if (tag <= MAX_FIXINT) return 0;
  const form = tag - (tag >= Tag.INT_8 ? Tag.INT_8 : Tag.UINT_8);
  return form >= 0 && form <= 2 ? 1 << form : -1;
}

/** Calls `action` with each block of the envelope at `root`, and its declared size. */
function forEachBlock(input: Input, tape: Tape, root: number, action: (block: Buffer, size: number) => void): void {
  const isArray = tape.kind(root) === Kind.ARRAY;
  const sizes = tape.bytes(isArray ? root + 1 : root);
  let at = 0;
  for (let slot = isArray ? root + 2 : root; slot < tape.after(root); slot++) {
    tape.workspace.budget.charge(Cost.RARE_VALUE);
    const width = integerWidth(sizes[at]);
    if (width < 0 || at + width >= sizes.length) throw input.malformed('the size of an LZ4 block is missing');
    if (isArray && tape.kind(slot) !== Kind.BYTES) throw input.malformed('an LZ4 block is not a bin');
    const size = width === 0 ? sizes[at] : sizes.readUIntBE(at + 1, width);
    at += 1 + width;
    action(isArray ? tape.bytes(slot) : sizes.subarray(at), size);
  }
}

function decompress(input: Input, tape: TapeBuilder, root: number): Buffer {
  let total = 0;
  forEachBlock(input, tape, root, (block, size) => {
    if (size > block.length * MAX_RATIO) throw input.malformed('an LZ4 block is too short for its declared size');
    total += size;
  });
  // A stream clears the tape for each record, so there each record has the whole limit.
  const soFar = total + (root === 0 ? 0 : (decompressedBytes.get(tape) ?? 0));
  checkLimit(CORE_LIMITS.maxBody, tape.owner.limits, soFar);
  decompressedBytes.set(tape, soFar);
  tape.workspace.budget.charge(total * Cost.PARSED_BYTE);
  const result = Buffer.allocUnsafe(total);
  let filled = 0;
  forEachBlock(input, tape, root, (block, size) => {
    if (!decompressBlock(block, result.subarray(filled, filled + size)))
      throw input.malformed('an LZ4 block is damaged');
    filled += size;
  });
  return result;
}

/** An offset in the decompressed bytes means nothing to the user, so errors and the inspector name the envelope. */
function readDecompressed(input: Input, content: Input, tape: TapeBuilder): void {
  const { trace, length: root } = tape;
  try {
    readValue(content, tape);
    if (content.remaining > 0) throw content.malformed('bytes follow the value');
  } catch (error) {
    if (!(error instanceof CodecError) || error.offset === undefined) throw error;
    // More input cannot complete what was decompressed.
    const code = error.code === 'truncated' ? 'malformed' : error.code;
    const place = input.placeOf(input.valueStart);
    throw new CodecError(code, `${error.reason}, after LZ4 decompression`, place, { advice: adviceOf(error) });
  } finally {
    trace?.starts.fill(input.valueStart, root);
    trace?.ends.fill(input.position, root);
  }
}

function read(input: Input, tape: TapeBuilder, context: Context): void {
  const { length: root, features } = tape;
  readValue(input, tape);
  const hasItems = tape.kind(root) === Kind.ARRAY && tape.count(root) > 0;
  if (hasItems ? isExtension(tape, root + 1, LZ4_BLOCK_ARRAY) : isExtension(tape, root, LZ4_BLOCK)) {
    const content = context.newInput(decompress(input, tape, root), { name: input.formatName });
    tape.retract(root);
    tape.features = features;
    readDecompressed(input, content, tape);
  }
  applyStringsOption(tape, root, context);
}

export const csharp: Dialect = {
  holds: narrowedHolds(
    0,
    (tape, slot) => !isExtension(tape, slot, LZ4_BLOCK) && !isExtension(tape, slot, LZ4_BLOCK_ARRAY),
  ),
  read,
};
