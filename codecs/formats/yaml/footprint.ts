// An upper bound on the memory that a document's events take, found without parsing it. The parser cannot be interrupted,
// and a byte of input can cost it anything from nothing to 200 bytes. Its time is in proportion to that, too.
//
// Indicators make places for nodes: a dash makes one, a colon two. Each place is counted as a scalar, and each character
// that may begin a collection adds the difference. A character counts even if it turns out to be part of some text.

/** Sizes in 64-bit V8, with the slack of the array that holds the events. */
export const SCALAR_BYTES = 120;
const COLLECTION_EXTRA = 56;
const PAIR_BYTES = 2 * SCALAR_BYTES;
/** An entry in the table of keys, anchors or tag handles. */
const NAME_BYTES = 80;
/** In a flow mapping, `a,` is a key and a value. */
const LONE_KEY_BYTES = PAIR_BYTES + NAME_BYTES;
/** A scalar's text is joined from pieces: up to two for an escape, and three for a line. */
const PIECE_BYTES = 32;

const [TAB, NEWLINE, RETURN, SPACE, QUOTE, APOSTROPHE, HASH, BACKSLASH, BANG, LESS] = Buffer.from('\t\n\r "\'#\\!<');
const [DASH, QUESTION, COLON, COMMA, AMPERSAND, PERCENT] = Buffer.from('-?:,&%');
const [OPEN_SEQUENCE, CLOSE_SEQUENCE, OPEN_MAPPING, CLOSE_MAPPING] = Buffer.from('[]{}');
const MATTERS = new Uint8Array(256);
for (const byte of Buffer.from('\n\r"\'#\\<-?:,&%[]{}')) MATTERS[byte] = 1;
/** The parser refuses to go deeper than this, whatever the limits are. */
const MAX_BRACKETS = 2000;

function isWhite(byte: number | undefined): boolean {
  return byte === SPACE || byte === NEWLINE || byte === TAB || byte === RETURN || byte === undefined;
}

/**
 * Follows flow collections, because a comma costs far less in a sequence than in a mapping. A bracket may really be
 * part of some text, and a real collection may then begin in what looks like a string. So wherever there is doubt, this
 * assumes the worst for the rest of the document.
 */
class Flow {
  isInDoubt = false;
  /** For each open bracket: what the current entry costs when it ends, and what the next one will. */
  private readonly owed: number[] = [];
  private readonly prices: number[] = [];
  /** The quote or `#` that began the string or comment that is being skipped, or else 0. */
  private opener = 0;
  private escaped = -1;
  private stringEnd = -1;
  /** For use in doubt. */
  private hasSeenMapping = false;
  private hasSeenColon = false;

  constructor(private readonly bytes: Buffer) {}

  /** Whether a colon may be an indicator even without a space after it. */
  get mayBeOpen(): boolean {
    return this.isInDoubt || (this.owed.length > 0 && this.opener === 0);
  }

  /** Returns the cost of the entry that the byte at `at` ends, if any. */
  visit(byte: number, at: number): number {
    const { owed, prices, bytes } = this;
    const opens = byte === OPEN_SEQUENCE || byte === OPEN_MAPPING;
    const endsEntry = byte === COMMA || byte === CLOSE_SEQUENCE || byte === CLOSE_MAPPING;
    this.hasSeenMapping ||= byte === OPEN_MAPPING;
    this.isInDoubt ||= opens && (this.opener !== 0 || owed.length === MAX_BRACKETS);
    if (this.isInDoubt) {
      const price = this.hasSeenMapping && !this.hasSeenColon ? LONE_KEY_BYTES : SCALAR_BYTES;
      if (endsEntry || byte === COLON) this.hasSeenColon = !endsEntry;
      return endsEntry ? price : 0;
    }
    const top = owed.length - 1;
    if (opens) {
      prices.push(byte === OPEN_MAPPING ? LONE_KEY_BYTES : SCALAR_BYTES);
      owed.push(prices[top + 1]);
    } else if (top < 0) {
      return 0;
    } else if (this.opener !== 0) {
      this.skip(byte, at);
    } else if (endsEntry) {
      const cost = bytes[at - 1] === OPEN_SEQUENCE || bytes[at - 1] === OPEN_MAPPING ? 0 : owed[top];
      if (byte === COMMA) owed[top] = prices[top];
      else owed.length = prices.length = top;
      return cost;
    } else if (byte === COLON) {
      // The colon has paid for the key and the value.
      if (prices[top] === LONE_KEY_BYTES) owed[top] = 0;
    } else if (byte === QUOTE || byte === APOSTROPHE) {
      this.opener = byte;
      this.isInDoubt = !this.beginsString(at);
    } else if (byte === HASH && isWhite(bytes[at - 1])) {
      this.opener = byte;
    } else {
      // A verbatim tag may contain brackets.
      this.isInDoubt = byte === LESS && bytes[at - 1] === BANG;
    }
    return 0;
  }

  private skip(byte: number, at: number): void {
    const { opener } = this;
    if (at === this.escaped) return;
    if (opener === HASH) {
      if (byte === NEWLINE || byte === RETURN) this.opener = 0;
    } else if (opener === QUOTE ? byte === BACKSLASH : byte === APOSTROPHE && this.bytes[at + 1] === APOSTROPHE) {
      this.escaped = at + 1;
    } else if (byte === opener) {
      this.opener = 0;
      this.stringEnd = at;
    }
  }

  /** True only if the quote at `at` cannot be part of an unquoted scalar, an anchor or a tag. */
  private beginsString(at: number): boolean {
    const { bytes } = this;
    let before = at - 1;
    while (isWhite(bytes[before])) before--;
    const byte = bytes[before];
    if (byte === COLON) return before < at - 1 || before - 1 === this.stringEnd;
    return byte === COMMA || byte === OPEN_SEQUENCE || byte === OPEN_MAPPING;
  }
}

export function footprintOf(bytes: Buffer): number {
  const flow = new Flow(bytes);
  let isAfterBracket = false;
  let total = SCALAR_BYTES;
  let totalAtLineStart = total;
  let lineStart = 0;
  for (let at = 0; at < bytes.length; at++) {
    // Most bytes are letters, so they are skipped four at a time.
    while (
      at + 4 < bytes.length &&
      !(MATTERS[bytes[at]] | MATTERS[bytes[at + 1]] | MATTERS[bytes[at + 2]] | MATTERS[bytes[at + 3]])
    )
      at += 4;
    while (at + 1 < bytes.length && MATTERS[bytes[at]] === 0) at++;
    const byte = bytes[at];
    if (byte === NEWLINE || byte === RETURN) {
      // A line with an indicator has already paid more than its pieces cost.
      total = Math.max(total, totalAtLineStart + (at > lineStart ? 3 : 1) * PIECE_BYTES);
      totalAtLineStart = total;
      lineStart = at + 1;
    } else if (byte === COLON || byte === QUESTION) {
      if (isWhite(bytes[at + 1]) || (byte === COLON && flow.mayBeOpen)) total += PAIR_BYTES + COLLECTION_EXTRA;
    } else if (byte === DASH) {
      if (isWhite(bytes[at + 1])) total += SCALAR_BYTES + COLLECTION_EXTRA;
    } else if (byte === OPEN_SEQUENCE || byte === OPEN_MAPPING) {
      total += COLLECTION_EXTRA;
      isAfterBracket = true;
    } else if (byte === AMPERSAND || (byte === PERCENT && at === lineStart)) {
      total += NAME_BYTES;
    } else if (byte === BACKSLASH || byte === APOSTROPHE) {
      total += 2 * PIECE_BYTES;
    }
    if (isAfterBracket) total += flow.visit(byte, at);
  }
  return total;
}
