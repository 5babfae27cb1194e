import { SET_CHARSET_ADVICE } from '../../core/base/charsets.js';
import type { CodecError, CodecErrorCode, Place } from '../../core/base/errors.js';
import { type Limits, limitExceeded } from '../../core/base/limits.js';
import type { Input } from '../../core/tape/input.js';

/** One document as text. The `yaml` package counts UTF-16 units; errors and the inspector count bytes. */
export class Source {
  readonly text: string;
  /** The byte offset for each index in the text. It is undefined for ASCII text, which needs no table. */
  private readonly offsets: Int32Array | undefined = undefined;

  constructor(
    private readonly input: Input,
    readonly limits: Limits,
    bytes: Buffer,
    private readonly start: number,
    private readonly end: number,
  ) {
    const text = bytes.toString('utf8', start, end);
    if (!input.workspace.isUtf8(input.base + start, end - start)) {
      const repaired = Buffer.from(text);
      let at = repaired.findIndex((byte, index) => byte !== bytes[start + index]);
      while (at > 0 && (repaired[at] & 0xc0) === 0x80) at--;
      throw input.malformedWithAdvice('the text is not UTF-8; save it as UTF-8', SET_CHARSET_ADVICE, start + at);
    }
    // A lone carriage return is a line break in YAML, but the package does not treat it as one.
    this.text = text.replace(/\r(?!\n)/g, '\n');
    if (text.length === end - start) return;
    this.offsets = new Int32Array(text.length);
    for (let index = 0, offset = start; index < text.length; index++) {
      this.offsets[index] = offset;
      const unit = text.charCodeAt(index);
      const isSurrogate = unit >= 0xd800 && unit <= 0xdfff;
      offset += unit < 0x80 ? 1 : unit < 0x800 || isSurrogate ? 2 : 3;
    }
  }

  offsetOf(index: number): number {
    return index >= this.text.length ? this.end : (this.offsets?.[index] ?? this.start + index);
  }

  placeOf(index: number): Place {
    return this.input.placeOf(this.offsetOf(index));
  }

  malformed(cause: string, index: number, code?: CodecErrorCode): CodecError {
    return this.input.malformed(cause, this.offsetOf(index), code);
  }

  exceeded(limit: keyof Limits, index: number, limits = this.limits): CodecError {
    return limitExceeded(limit, limits, this.placeOf(index));
  }
}
