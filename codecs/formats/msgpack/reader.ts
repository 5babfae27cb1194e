import { hexByte } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import { applyStringsOption } from '../../core/format/strings.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Status } from '../../core/tape/layout.js';
import { beginReading, endReading } from '../../core/tape/reader-kernel.js';
import { Fault, Tag } from './wire.js';

interface ReaderKernel {
  msgpackRead(): number;
  msgpackReadLeaves(maxLeaves: number, ownTags: number, firstOwnFixint: number, needsUtf8: boolean): number;
}

const CAUSES: Record<Fault, string> = {
  [Fault.NEVER_USED]: `no value starts with ${hexByte(Tag.NEVER_USED)}`,
  [Fault.TIMESTAMP_LENGTH]: 'a timestamp is not 4, 8 or 12 bytes long',
  [Fault.TIMESTAMP_NANOSECONDS]: 'a timestamp has more than 999999999 nanoseconds',
  [Fault.NOT_UTF8]: 'a string is not valid UTF-8',
};

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const root = tape.length;
  readValue(input, tape);
  applyStringsOption(tape, root, context);
}

/** Appends one MessagePack value to the tape, whatever the options say. */
export function readValue(input: Input, tape: TapeBuilder): void {
  // Every value takes at least a byte.
  beginReading(input, tape, input.remaining);
  const status = endReading(input, tape, tape.workspace.kernelsAs<ReaderKernel>().msgpackRead());
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault]);
}

/** How a dialect's leaves differ from the standard ones, besides its own tags. */
export interface LeafRules {
  /** The dialect reads the fixints from this one up. Default: none. */
  readonly firstOwnFixint?: number;
  /** A str that is not UTF-8 is kept, as in MessagePack itself. By default it is an error. */
  readonly keepsInvalidText?: boolean;
}

/** For a dialect: appends up to `maxLeaves` leaves, and stops before a container or one of `ownTags`. */
export function readLeaves(
  input: Input,
  tape: TapeBuilder,
  maxLeaves: number,
  ownTags: number,
  rules: LeafRules,
): void {
  const { firstOwnFixint = Tag.FIXMAP, keepsInvalidText } = rules;
  const { length, siblings } = tape;
  beginReading(input, tape, Math.min(maxLeaves, input.remaining));
  const status = endReading(
    input,
    tape,
    tape.workspace.kernelsAs<ReaderKernel>().msgpackReadLeaves(maxLeaves, ownTags, firstOwnFixint, !keepsInvalidText),
  );
  if (status !== Status.OK) throw input.malformed(CAUSES[status as Fault]);
  tape.siblings = siblings + tape.length - length;
}
