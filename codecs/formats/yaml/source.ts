import { isAscii } from 'node:buffer';
import { getScalarValue, type ScalarEvent } from 'js-yaml';
import { SET_CHARSET_ADVICE } from '../../core/base/charsets.js';
import type { CodecError, Place } from '../../core/base/errors.js';
import { type Limits, limitExceeded } from '../../core/base/limits.js';
import type { Input } from '../../core/tape/input.js';
import type { Workspace } from '../../core/tape/workspace.js';

const NEEDS_MASK = /[^\t\n\r -~]/;
/** The parser does not see the first line's indentation, and would take these dashes for a marker. */
const INDENTED_DASHES = /^([ \t]+)-(?=--)/;
const MASK = '\xff';
const MASKED = Uint8Array.from({ length: 256 }, (_, byte) =>
  NEEDS_MASK.test(String.fromCharCode(byte)) ? MASK.charCodeAt(0) : byte,
);

/** Works on a copy at the top of the workspace, which is freed at once. */
function masked(workspace: Workspace, original: Buffer): string {
  const start = workspace.storeBytes(original);
  const { bytes, top: end } = workspace;
  for (let at = start; at < end; at++) bytes[at] = MASKED[bytes[at]];
  workspace.top = start;
  return bytes.toString('latin1', start, end).replace(INDENTED_DASHES, `$1${MASK}`);
}

/** One document. An index counts bytes from the document's start. */
export class Source {
  readonly bytes: Buffer;
  /**
   * What the parser reads: one character for each byte, so that its indexes are byte offsets and a string can stay in
   * the input. All of YAML's syntax is printable ASCII, and every other byte is replaced with a letter.
   */
  readonly text: string;
  /** The address of the first byte in the workspace. */
  readonly address: number;
  private readonly isMasked: boolean;

  constructor(
    private readonly input: Input,
    readonly limits: Limits,
    whole: Buffer,
    readonly start: number,
    end: number,
  ) {
    this.bytes = whole.subarray(start, end);
    this.address = input.base + start;
    const text = isAscii(this.bytes) ? this.bytes.toString('latin1') : MASK;
    this.isMasked = NEEDS_MASK.test(text) || INDENTED_DASHES.test(text);
    if (this.isMasked && !input.workspace.isUtf8(this.address, end - start)) throw this.notUtf8();
    this.text = this.isMasked ? masked(input.workspace, this.bytes) : text;
  }

  slice(start: number, end: number): string {
    const text = this.text.slice(start, end);
    return this.isMasked && text.includes(MASK) ? this.bytes.toString('utf8', start, end) : text;
  }

  /** Returns a scalar's text, with its lines folded and its escapes decoded. */
  scalarText(event: ScalarEvent): string {
    if (event.valueStart < 0) return '';
    if (!event.fast && !this.isMasked) return getScalarValue(this.text, event);
    const text = this.slice(event.valueStart, event.valueEnd);
    return event.fast ? text : getScalarValue(text, { ...event, valueStart: 0, valueEnd: text.length });
  }

  placeOf(index: number): Place {
    return this.input.placeOf(this.start + index);
  }

  malformed(cause: string, index: number): CodecError {
    return this.input.malformed(cause, this.start + index);
  }

  exceeded(limit: keyof Limits, index: number, limits = this.limits): CodecError {
    return limitExceeded(limit, limits, this.placeOf(index));
  }

  private notUtf8(): CodecError {
    const repaired = Buffer.from(this.bytes.toString());
    let at = 0;
    while (repaired[at] === this.bytes[at]) at++;
    while (at > 0 && (repaired[at] & 0xc0) === 0x80) at--;
    const cause = 'the text is not UTF-8; save it as UTF-8';
    return this.input.malformedWithAdvice(cause, SET_CHARSET_ADVICE, this.start + at);
  }
}
