import type { Advice } from '../base/advice.js';
import type { LimitSpec } from '../base/limits.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Input } from '../tape/input.js';
import type { Output } from '../tape/output.js';
import type { Tape } from '../tape/tape.js';
import type { Context } from './context.js';
import type { Holds } from './holds.js';
import type { OptionTable } from './option-spec.js';
import type { ResolvedOptions } from './options.js';

/** How a format writes values one after another. `{}` means back to back: the reader finds the end of each. */
export interface Sequencing {
  /** Every document is a sequence, whatever the `sequence` option says. */
  readonly always?: boolean;
  /** For text: the offset after the record that begins at `start`, or -1 if it may continue beyond `bytes`. */
  readonly recordEnd?: (bytes: Buffer, start: number) => number;
  /** For text: true if this range contains no value, as a blank line does. */
  readonly isBlank?: (bytes: Buffer, start: number, end: number) => boolean;
  /** ASCII to write before, and after, each record. */
  readonly before?: string;
  readonly after?: string;
  /**
   * Records depend on those before them. Then `read` and `write` apply the option `sequence` to a document themselves.
   */
  readonly stateful?: StatefulRecords;
}

/**
 * Converts record by record. A state is undefined at first. It is plain data, so that a stream can move to another
 * thread, and a step never changes the state that it was given, so that the step can be tried again.
 */
export interface StatefulRecords {
  /** Appends at most one record: a step may only skip framing. `isLast` is true if no input follows this. */
  readRecord(input: Input, tape: TapeBuilder, context: Context, state: unknown, isLast: boolean): unknown;
  /** Throws if the input must not end in this state. */
  checkEnd(input: Input, state: unknown): void;
  writeRecord(tape: Tape, root: number, output: Output, context: Context, state: unknown): unknown;
  writeEnd(output: Output, context: Context, state: unknown): void;
}

/** What one family of programs does differently in a format. The option `dialect` chooses it by name. */
export type Dialect<Own = object> = Partial<
  Pick<Format<Own>, 'holds' | 'sequence' | 'sourceSequence' | 'read' | 'write'>
>;

/**
 * A format's values laid out as a sequence, with a name and media types of its own. It is not listed among the formats, so
 * the plugin and the proxy offer it only where they are told to.
 */
export type Framing<Own = object> = Pick<
  Format<Own>,
  'name' | 'description' | 'mediaTypes' | 'extensions' | 'sequence'
> &
  Partial<Pick<Format<Own>, 'furtherMediaTypes' | 'detectionHint' | 'read'>>;

/**
 * Everything that the engine and its entry points know about a format. They act on these traits, never on the name.
 * `Own` is the type of the format's own options, and the other parameters name its `sizeLimit` and its `dialects`.
 */
export interface Format<Own = object, LimitName extends string = string, DialectName extends string = string> {
  readonly name: string;
  readonly description: string;
  /** The main one first, all in lower case. */
  readonly mediaTypes: readonly string[];
  /**
   * Media types, and suffixes such as `+cbor`, that only the server's own endpoints know. An application behind the
   * plugin or the proxy may have its own use for them.
   */
  readonly furtherMediaTypes?: readonly string[];
  /** Other names that people type. Each extension counts as one too. */
  readonly aliases?: readonly string[];
  readonly framings?: readonly Framing<Own>[];
  /** File name endings, with the dot; the main one first. */
  readonly extensions: readonly string[];
  /** The position in the order of preference, from 1. Formats without a rank follow, in alphabetical order. */
  readonly rank?: number;
  /** The names of the formats that this one builds on. It may import from their folders, and from no other format's. */
  readonly bases?: readonly string[];
  readonly holds: Holds;
  readonly options?: OptionTable<Own>;
  readonly dialects?: Readonly<Record<DialectName, Dialect<Own>>>;
  /** For input that failed at this offset without a dialect: the advice to set one, if the bytes show which. */
  readonly dialectAdvice?: (bytes: Buffer, offset: number) => Advice | undefined;

  /** The input is text. The engine converts it to UTF-8 and skips a byte order mark before `read` sees it. */
  readonly text?: boolean;
  /** The writer indents even without `pretty`, so its output grows with the depth of each value. */
  readonly alwaysIndented?: boolean;
  /** The format needs a schema, and applies the `schema` option itself. */
  readonly schemaBound?: boolean;
  /** For a schema-bound format: the options under which a value that was read is valid by that same JSON Schema. */
  readonly optionsForValidation?: Own;
  /** For a schema-bound format: throws `invalid-schema` if it cannot use the schema in these options. */
  readonly checkSchema?: (options: ResolvedOptions) => void;
  /**
   * Reading it takes tens of times as long as reading JSON. So each byte is charged more, and the inspector
   * converts it to a fast format before it tries the others.
   */
  readonly slow?: boolean;
  /** A limit on the input's size that applies besides `maxBody`. */
  readonly sizeLimit?: LimitSpec<LimitName>;
  /**
   * The language whose loader runs code for the classes that a document names, such as "Ruby". Untrusted input must
   * pass the class check before it reaches such a loader.
   */
  readonly runsCodeIn?: string;
  readonly sequence?: Sequencing;
  /** For a format without sequences: the name of another format that has a sequence of the same values. */
  readonly sequenceFormat?: string;
  /**
   * For a format without sequences: how to read values that follow each other all the same. In a stream each is a
   * record. With the option `sequence`, several stand for an array, and a single one for itself.
   */
  readonly sourceSequence?: Sequencing;

  /** Detection: true if the first bytes prove that the input is in this format. */
  readonly hasSignature?: (bytes: Uint8Array) => boolean;
  /** Detection: the format is a candidate if the whole input reads. A 'fallback' counts only when no other does. */
  readonly detectByReading?: 'candidate' | 'fallback';
  /** For input that was not detected: a sentence, if its first characters suggest this format. */
  readonly detectionHint?: (start: string) => string | undefined;
  /** For a format whose documents are valid in its base too: true if one that is read as the base shows signs of it. */
  readonly showsInBase?: (bytes: Buffer) => boolean;

  /**
   * Appends one value to the tape and leaves `input.position` after it. The tape may already have nodes and open
   * containers. Input that ends too early must raise `truncated`: streams take that to mean "wait for more".
   */
  read(input: Input, tape: TapeBuilder, context: Context<Own>): void;

  /** Appends the value at `root`, which is already lowered to `holds` and refers to nothing outside itself. */
  write(tape: Tape, root: number, output: Output, context: Context<Own>): void;
}

/** The format as the option `dialect` changes it. A format that lacks that dialect stays as it is. */
export function inDialect(format: Format, { dialect }: Pick<ResolvedOptions, 'dialect'>): Format {
  // The registry has completed each dialect to a whole format.
  return dialect === undefined ? format : ((format.dialects?.[dialect] as Format | undefined) ?? format);
}

/** The format as the source of a sequence. */
export function asSequenceSource(format: Format): Format {
  return format.sourceSequence === undefined ? format : { ...format, sequence: format.sourceSequence };
}

/** The advice to read the input in a dialect. `what` names the input: "JSON with comments". */
export function adviseDialect(name: string, what: string): Advice {
  return { action: 'set-option', option: 'dialect', value: name, goal: `for ${what}` };
}
