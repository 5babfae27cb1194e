import type { CodecError, CodecErrorCode, Place } from '../base/errors.js';
import type { Losses, LossName } from '../base/losses.js';
import type { Input, InputSyntax } from '../tape/input.js';
import type { Output } from '../tape/output.js';
import type { ShapeKeeper } from '../tape/record-reader.js';
import type { Tape } from '../tape/tape.js';
import type { Holds } from './holds.js';
import type { ResolvedOptions } from './options.js';

/**
 * What a reader, a writer or a transform may use of the conversion that it is part of. `Own` is the type of the options
 * that a format declares. Nothing that a context returns may be kept after the conversion has ended.
 */
export interface Context<Own = object> extends ShapeKeeper {
  readonly options: ResolvedOptions & Own;
  /** The losses so far, and their sum. */
  readonly losses: Losses;
  readonly lossCount: number;
  /** What the target holds, if that is known. A reader may skip work on what would be dropped. */
  readonly target: Holds | undefined;
  /** What plain JSON holds. A key that the target cannot hold is lowered to this, and then becomes its JSON text. */
  readonly plainJsonHolds: Holds;

  /** The compact JSON text of a value that is already lowered to `plainJsonHolds`. The next call overwrites it. */
  plainJson(tape: Tape, root: number): Output;
  newInput(bytes: Uint8Array, syntax: InputSyntax): Input;
  newOutput(expectedBytes?: number): Output;
  /** As `lose`, for losses whose first place is not a slot of a tape. */
  loseAt(name: LossName, place: Place, count?: number): void;
  /** Returns the error for a node that has no near form in the target. */
  refusal(reason: string, tape: Tape, slot: number, code?: CodecErrorCode): CodecError;
}
