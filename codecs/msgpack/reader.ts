import { hexByte } from '../errors.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Input } from '../tape/input.js';
import { Status } from '../tape/layout.js';
import { beginReading, endReading } from '../tape/reader-kernel.js';
import { Fault, Tag } from './wire.js';

interface ReaderKernel {
  msgpackRead(): number;
}

const CAUSES: Record<Fault, string> = {
  [Fault.NEVER_USED]: `no value starts with ${hexByte(Tag.NEVER_USED)}`,
  [Fault.TIMESTAMP_LENGTH]: 'a timestamp is not 4, 8 or 12 bytes long',
  [Fault.TIMESTAMP_NANOSECONDS]: 'a timestamp has more than 999999999 nanoseconds',
};

/** Appends one MessagePack value to the tape. */
export function readMsgpack(input: Input, tape: TapeBuilder): void {
  // Every value takes at least a byte.
  beginReading(input, tape, input.remaining);
  const status = endReading(input, tape, tape.workspace.kernelsAs<ReaderKernel>().msgpackRead());
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault]);
}
