import { Cost } from '../../core/base/budget.js';
import { CodecError } from '../../core/base/errors.js';
import { DialectReader } from './dialect-reader.js';

/** An extension that is being read. Meanwhile `input.end` is the end of its payload. */
interface OpenExtension {
  type: number;
  start: number;
  end: number;
  outerEnd: number;
  /** The tape's depth outside the extension. */
  depth: number;
}

/** The base reader for a dialect whose extensions contain further values. */
export abstract class NestingReader extends DialectReader {
  private readonly extensions: OpenExtension[] = [];

  override read(): void {
    try {
      super.read();
    } catch (error) {
      const innermost = this.extensions.at(-1);
      if (innermost === undefined) throw error;
      this.input.end = this.extensions[0].outerEnd;
      // The whole payload is present, so more input cannot fix the error: report it as malformed, not as truncated.
      if (!(error instanceof CodecError && error.code === 'truncated')) throw error;
      throw this.input.malformed(`extension ${innermost.type} is too short for its content`, innermost.start);
    }
  }

  /**
   * Appends a node from the payload, or opens a container for the values in it. To keep the last bytes from being
   * taken for a value, it may lower `input.end`.
   */
  protected abstract readPayload(type: number): void;

  /** Reads the next `length` bytes as the payload of an extension. */
  protected enterPayload(type: number, length: number): void {
    const { input, tape } = this;
    tape.workspace.budget.charge(Cost.VALUE);
    input.take(length);
    const end = input.position;
    this.extensions.push({ type, start: input.valueStart, end, outerEnd: input.end, depth: tape.depth });
    input.end = end;
    input.position -= length;
    this.readPayload(type);
    this.leaveIfComplete();
  }

  protected override close(): void {
    super.close();
    this.leaveIfComplete();
  }

  private leaveIfComplete(): void {
    const { input, extensions } = this;
    const innermost = extensions.at(-1);
    if (innermost?.depth !== this.tape.depth) return;
    if (input.remaining > 0) throw input.malformed(`extension ${innermost.type} ends in unused bytes`, input.position);
    input.position = innermost.end;
    input.end = innermost.outerEnd;
    extensions.pop();
  }
}
