import { hexByte } from '../../core/base/errors.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Status } from '../../core/tape/layout.js';
import { beginReading, endReading } from '../../core/tape/reader-kernel.js';
import { Fault, Tag } from './wire.js';

interface ReaderKernel {
  msgpackRead(): number;
  msgpackReadLeaves(maxLeaves: number, ownTags: number): number;
}

const CAUSES: Record<Fault, string> = {
  [Fault.NEVER_USED]: `no value starts with ${hexByte(Tag.NEVER_USED)}`,
  [Fault.TIMESTAMP_LENGTH]: 'a timestamp is not 4, 8 or 12 bytes long',
  [Fault.TIMESTAMP_NANOSECONDS]: 'a timestamp has more than 999999999 nanoseconds',
  [Fault.NOT_UTF8]: 'a string is not valid UTF-8',
};

/** Appends one MessagePack value to the tape. */
export function read(input: Input, tape: TapeBuilder): void {
  // Every value takes at least a byte.
  beginReading(input, tape, input.remaining);
  const status = endReading(input, tape, tape.workspace.kernelsAs<ReaderKernel>().msgpackRead());
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault]);
}

/** For a dialect: appends up to `maxLeaves` leaves, and stops before a container or one of `ownTags`. */
export function readLeaves(input: Input, tape: TapeBuilder, maxLeaves: number, ownTags: number): void {
  const { length, siblings } = tape;
  beginReading(input, tape, Math.min(maxLeaves, input.remaining));
  const status = endReading(
    input,
    tape,
    tape.workspace.kernelsAs<ReaderKernel>().msgpackReadLeaves(maxLeaves, ownTags),
  );
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault]);
  tape.siblings = siblings + tape.length - length;
}
