// A JavaScript writer may join a document's strings into two long ones, which it puts after the values: one for ASCII
// and one for all other text. Where a string belongs, it writes only the length, in UTF-16 code units.
import type { Input, Span } from './input.js';

const FIRST_NON_ASCII = 0x80;
const FOUR_BYTE_LEAD = 0xf0;

export class StringBundle {
  /** What is left of the two strings, in their order in the input. */
  private parts: Span[] = [];
  /** The offsets of the current bundle, or 0. */
  private start = 0;
  private end = 0;

  constructor(private readonly input: Input) {}

  get isOpen(): boolean {
    return this.start > 0;
  }

  /** Switches to the bundle at this offset. `readText` reads one string of the format. */
  open(start: number, readText: () => Span): void {
    const { input } = this;
    const { position } = input;
    // Bundles that overlap would let a few bytes have the same text checked again and again.
    if (start < Math.max(position, this.end)) throw input.malformed('a bundle of strings lies before its use');
    input.take(start - position);
    this.parts = [readText(), readText()];
    this.start = start;
    this.end = input.position;
    input.position = position;
  }

  take(isAscii: boolean, units: number): Span {
    const { input } = this;
    const { bytes } = input.workspace;
    const index = isAscii ? 1 : 0;
    const { address, length: available } = this.parts[index];
    let length = 0;
    let left = units;
    while (left > 0 && length < available) {
      const lead = bytes[address + length];
      length += lead < FIRST_NON_ASCII ? 1 : Math.clz32(~lead << 24);
      left -= lead >= FOUR_BYTE_LEAD ? 2 : 1;
    }
    if (left !== 0) throw input.malformed('a string does not fit its bundle');
    this.parts[index] = { address: address + length, length: available - length };
    return { address, length };
  }

  /** Call this when the whole value has been read. It skips the last bundle, which follows directly. */
  finish(): void {
    if (!this.isOpen) return;
    const { input } = this;
    if (input.position !== this.start) throw input.malformed('the value does not end at its bundle of strings');
    input.position = this.end;
  }
}
