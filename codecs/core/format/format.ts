import type { Limits } from '../base/limits.js';
import type { Job } from '../engine/job.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Input } from '../tape/input.js';
import type { Output } from '../tape/output.js';
import type { Tape } from '../tape/tape.js';
import type { Holds } from './holds.js';

/** How a format lays values one after another. `{}` means back to back: the reader finds the end of each. */
export interface Sequencing {
  /** Every document is a sequence, whatever the `sequence` option says. */
  readonly always?: boolean;
  /** For text: the offset after the record that begins at `start`, or -1 if it may go on beyond `bytes`. */
  readonly recordEnd?: (bytes: Buffer, start: number) => number;
  /** For text: true if this stretch holds no value, as a blank line does. */
  readonly isBlank?: (bytes: Buffer, start: number, end: number) => boolean;
  /** ASCII to write ahead of, and behind, each record. */
  readonly before?: string;
  readonly after?: string;
}

export interface Format {
  readonly name: string;
  readonly description: string;
  /** The main one first, all in lower case. */
  readonly mediaTypes: readonly string[];
  /** File name endings, with the dot; the main one first. */
  readonly extensions: readonly string[];
  readonly holds: Holds;
  /** The input is text: a BOM, UTF-16 and `charset` are dealt with before `read` sees it, as UTF-8. */
  readonly text?: boolean;
  /** The format is bound to a schema, and applies the `schema` option itself. */
  readonly schemaBound?: boolean;
  /** A limit on the input's size that applies besides `maxBody`. */
  readonly sizeLimit?: keyof Limits;
  readonly sequence?: Sequencing;
  /** Detection: true if the first bytes settle that the input is in this format. */
  readonly hasMagic?: (bytes: Uint8Array) => boolean;
  /** Detection: the format is a candidate if the whole input reads. A 'fallback' counts only when no other does. */
  readonly detectByReading?: 'candidate' | 'fallback';

  /**
   * Appends one value to the tape and leaves `input.position` behind it. The tape may already have nodes and open
   * containers. Input that ends too early must raise `truncated`: streams take that to mean "wait for more".
   */
  read(input: Input, tape: TapeBuilder, job: Job): void;

  /** Appends the value at `root`, which is already lowered to `holds` and refers to nothing outside itself. */
  write(tape: Tape, root: number, output: Output, job: Job): void;
}

type Blank<Members> = Record<keyof Members, undefined>;

// biome-ignore format: lists of names
const BLANK_FORMAT: Blank<Format> = {
  name: undefined, description: undefined, mediaTypes: undefined, extensions: undefined, holds: undefined,
  text: undefined, schemaBound: undefined, sizeLimit: undefined, sequence: undefined, hasMagic: undefined,
  detectByReading: undefined, read: undefined, write: undefined,
};
// biome-ignore format: lists of names
const BLANK_HOLDS: Blank<Holds> = {
  features: undefined, partly: undefined, integers: undefined, noFloats: undefined, times: undefined,
  regexpFlags: undefined, copiesScalars: undefined, rubyValues: undefined, prefersText: undefined,
  quotesBigIntegers: undefined,
};

/** A copy with every optional member present, so that each conversion meets one shape of object and not seventeen. */
export function withEveryMember(format: Format): Format {
  return Object.assign({}, BLANK_FORMAT, format, { holds: Object.assign({}, BLANK_HOLDS, format.holds) });
}
