// Runs js-yaml's event parser on one document. The parser cannot be interrupted, so each run is paid for in advance.
import { type Event, parseEvents, YAMLException } from 'js-yaml';
import { type Budget, Cost } from '../../core/base/budget.js';
import { CodecError, quote } from '../../core/base/errors.js';
import { limitExceeded, limitValue } from '../../core/base/limits.js';
import { DOCUMENT, SCALAR } from './events.js';
import { footprintOf, SCALAR_BYTES } from './footprint.js';
import { Padded } from './leniency.js';
import { MAX_YAML_DEPTH, sizeLimit } from './options.js';
import type { Source } from './source.js';

export interface Parsed {
  /** The document's event comes first, and then its root's. Empty if there are only comments. */
  readonly events: readonly Event[];
  /** What a `%YAML` directive says. */
  readonly version: string | undefined;
  /** The prefix of each handle that a `%TAG` directive declares. */
  readonly prefixes: ReadonlyMap<string, string>;
}

/** The memory that the events may take for each byte of the document. `[1,1,1]` takes 60, and `[:,:,:]` would take 200. */
const MEMORY_PER_BYTE = 70;
/** The least and the most that this allowance is, for each byte of `maxYamlBody`. By default: 64 and 256 MiB. */
const LEAST_MEMORY_PER_LIMIT_BYTE = 8;
const MOST_MEMORY_PER_LIMIT_BYTE = 32;
/** The parser tries a value that has a tag or an anchor as a key first, and so may read it up to four times. */
const STEPS_PER_BYTE = 6 * Cost.PARSED_BYTE;
const STEPS_PER_RUN = 15 * Cost.RARE_VALUE;
const STEPS_PER_EVENT = 2 * Cost.VALUE;
/**
 * When a collection turns out to be a key, the parser moves all its events, so an event can move once for each level.
 * Few documents are deep, so the first run stops at this depth, and only the others pay for the greatest.
 */
const USUAL_DEPTH = 40;
const STEPS_PER_MOVE = Cost.BYTE;
/** The parser counts a scalar as a level, and a value that it tries as a key as another. */
const EXTRA_LEVELS = 2;
const TOO_DEEP = 'nesting exceeded';
const UNDERINDENTED = 'deficient indentation';
/** Each under-indented line takes another run. These limit the runs, and the characters that they read together. */
const MAX_PADDED_LINES = 500;
const MAX_PADDED_CHARACTERS = 8 * 1024 * 1024;
const INDENTATION_INDICATOR = /^(?:[^#\r\n]*\s)?[|>][-+]?[1-9]/m;
const MAX_MESSAGE_LENGTH = 160;
/** The prefix of a %TAG directive is copied into every tag that uses it. */
const MAX_DIRECTIVE_LENGTH = 1024;

interface Fault {
  readonly reason: string;
  readonly index: number;
}

function isUnderindented(result: Event[] | Fault): result is Fault & { reason: typeof UNDERINDENTED } {
  return !Array.isArray(result) && result.reason === UNDERINDENTED;
}

/** Returns a hint to append to the parser's message, if the text up to the end of the faulty line suggests a cause. */
function hintFor(source: Source, index: number): { hint: string; index: number } {
  const { bytes, text } = source;
  const lineEnd = text.indexOf('\n', index);
  if (text.startsWith('```')) return { hint: '; remove the Markdown fence around the text', index: 0 };
  const space = bytes.subarray(0, lineEnd < 0 ? bytes.length : lineEnd).lastIndexOf('\xa0');
  const isNear = space >= 0 && index - space < MAX_MESSAGE_LENGTH;
  const isSeparator = isNear && /(^|\n *|[:-])$/.test(text.slice(Math.max(0, space - MAX_MESSAGE_LENGTH), space));
  if (!isSeparator) return { hint: '', index };
  return { hint: '; the line has a no-break space, which is no space to YAML', index: space };
}

function checkMemory(source: Source, footprint: number): void {
  const scale = Math.max(limitValue(sizeLimit, source.limits), sizeLimit.default);
  const forSize = Math.max(source.bytes.length * MEMORY_PER_BYTE, scale * LEAST_MEMORY_PER_LIMIT_BYTE);
  if (footprint <= Math.min(forSize, scale * MOST_MEMORY_PER_LIMIT_BYTE)) return;
  const message = 'The YAML document has too many small values for a limit of';
  throw limitExceeded({ ...sizeLimit, message }, source.limits, source.placeOf(0));
}

class Parser {
  private readonly mostEvents: number;
  private readonly maxDepth: number;
  private depth: number;

  constructor(
    private readonly source: Source,
    private readonly budget: Budget,
  ) {
    const { limits } = source;
    const footprint = footprintOf(source.bytes);
    checkMemory(source, footprint);
    budget.reserveHeap(footprint);
    this.mostEvents = footprint / SCALAR_BYTES;
    this.maxDepth = Math.min(limits.maxDepth, MAX_YAML_DEPTH);
    this.depth = Math.min(this.maxDepth, USUAL_DEPTH);
  }

  events(ignoresFlowIndentation: boolean): Event[] {
    let result = this.run(this.source.text);
    if (isUnderindented(result)) result = this.runWithClosersPadded();
    if (isUnderindented(result) && ignoresFlowIndentation) result = this.runWithLinesPadded(result);
    if (Array.isArray(result)) return result;
    throw this.error(result);
  }

  private runWithClosersPadded(): Event[] | Fault {
    const padded = Padded.atClosers(this.source.text);
    const trial = this.runPadded(padded);
    if (!Array.isArray(trial)) return trial;
    const checked = padded.outsideScalars(trial);
    if (checked.places.length === padded.places.length) return trial;
    // The heap has room for the events of only one run.
    trial.length = 0;
    return this.runPadded(checked);
  }

  /** A bracket or quote that is never closed also ends here, and `first` is nearer to it than any later fault. */
  private runWithLinesPadded(first: Fault): Event[] | Fault {
    const { text } = this.source;
    let padded: Padded | undefined = new Padded(text, []);
    const runs = Math.min(MAX_PADDED_LINES + 1, MAX_PADDED_CHARACTERS / text.length);
    for (let run = 0; run < runs && padded !== undefined; run++) {
      const result = this.runPadded(padded);
      if (Array.isArray(result)) return result;
      padded = isUnderindented(result) ? padded.withLineIndented(result.index) : undefined;
    }
    return first;
  }

  private runPadded(padded: Padded): Event[] | Fault {
    this.budget.charge(this.mostEvents * STEPS_PER_EVENT);
    const result = this.run(padded.text);
    if (!Array.isArray(result)) return { reason: result.reason, index: padded.originalIndex(result.index) };
    padded.restoreIndexes(result);
    return result;
  }

  private run(text: string): Event[] | Fault {
    this.budget.charge(
      STEPS_PER_RUN + text.length * STEPS_PER_BYTE + this.mostEvents * (STEPS_PER_EVENT + this.depth * STEPS_PER_MOVE),
    );
    try {
      return parseEvents(text, { maxDepth: this.depth + EXTRA_LEVELS });
    } catch (error) {
      // The caller may have left little of the stack, and the pattern for a tag needs stack for each character.
      if (error instanceof RangeError)
        throw new CodecError('too-deep', 'The YAML parser ran out of stack', this.source.placeOf(0));
      if (!(error instanceof YAMLException)) throw error;
      const fault = { reason: error.reason, index: error.mark?.position ?? 0 };
      if (!fault.reason.startsWith(TOO_DEEP) || this.depth === this.maxDepth) return fault;
    }
    this.depth = this.maxDepth;
    return this.run(text);
  }

  private error({ reason, index: reported }: Fault): CodecError {
    const { source, maxDepth } = this;
    const at = Math.min(reported, source.text.length);
    if (reason.startsWith(TOO_DEEP)) return source.exceeded('maxDepth', at, { ...source.limits, maxDepth });
    // After a colon, the parser quotes from the masked text.
    const cause = quote(reason.split(': ', 1)[0], MAX_MESSAGE_LENGTH).slice(1, -1).replaceAll('\\"', '"');
    const { hint, index } = hintFor(source, at);
    return source.malformed(cause + hint, index);
  }
}

/**
 * Ruby and Python count the indentation indicator of a block scalar at the root, as in `--- |2`, from column 0, and
 * js-yaml from column -1. Their reading applies if every line is indented enough for it.
 */
function correctRootIndent(root: Event | undefined, text: string): void {
  if (root?.type !== SCALAR || root.indent < 0 || !INDENTATION_INDICATOR.test(text.slice(0, root.valueStart))) return;
  if (!new RegExp(`^ {${root.indent}}[^ \\r\\n]`, 'm').test(text.slice(root.valueStart, root.valueEnd))) root.indent++;
}

export function parse(source: Source, budget: Budget, ignoresFlowIndentation = false): Parsed {
  const events = new Parser(source, budget).events(ignoresFlowIndentation);
  correctRootIndent(events[1], source.text);
  const prefixes = new Map<string, string>();
  let version: string | undefined;
  for (const directive of events[0]?.type === DOCUMENT ? events[0].directives : []) {
    if (directive.kind === 'yaml') version = directive.version;
    else if (directive.handle.length + directive.prefix.length <= MAX_DIRECTIVE_LENGTH)
      prefixes.set(directive.handle, directive.prefix);
    else throw source.malformed(`a directive is longer than ${MAX_DIRECTIVE_LENGTH} characters`, 0);
  }
  return { events, version, prefixes };
}
