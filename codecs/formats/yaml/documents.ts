// Finds the documents of a YAML stream without parsing them. `---` or `...` at the start of a line is always a marker,
// as no scalar may contain one: https://yaml.org/spec/1.2.2/#912-document-markers

const [TAB, NEWLINE, RETURN, SPACE, HASH, PERCENT, DASH, DOT] = Buffer.from('\t\n\r #%-.');
const BOM = Buffer.from('\ufeff');
const MARKER_LENGTH = 3;

const enum Line {
  BLANK,
  DIRECTIVE,
  START,
  END,
  CONTENT,
}

/** The offset after the line's break, or -1 if there is none before `end`. */
function nextLine(bytes: Buffer, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    if (bytes[at] > RETURN) continue;
    if (bytes[at] === NEWLINE) return at + 1;
    // A carriage return at the very end may be half of a CRLF whose line feed has not arrived yet.
    if (bytes[at] === RETURN && at + 1 < end && bytes[at + 1] !== NEWLINE) return at + 1;
  }
  return -1;
}

function isWhite(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === NEWLINE || byte === RETURN;
}

function classify(bytes: Buffer, start: number, end: number): Line {
  let at = bytes[start] === BOM[0] && bytes[start + 1] === BOM[1] && bytes[start + 2] === BOM[2] ? start + 3 : start;
  const first = bytes[at];
  const after = at + MARKER_LENGTH;
  if ((first === DASH || first === DOT) && after <= end && bytes[at + 1] === first && bytes[at + 2] === first) {
    if (after === end || isWhite(bytes[after])) return first === DASH ? Line.START : Line.END;
  }
  if (first === PERCENT) return Line.DIRECTIVE;
  while (at < end && isWhite(bytes[at])) at++;
  return at >= end || bytes[at] === HASH ? Line.BLANK : Line.CONTENT;
}

/** Returns the offset after the document that begins at `start`, or -1 if it may continue beyond `end`. */
export function documentEnd(bytes: Buffer, start: number, end = bytes.length): number {
  let begun = false;
  for (let line = start; line < end; ) {
    const next = nextLine(bytes, line, end);
    // A `---` at the very end is not certain to be a marker: more input may turn it into `---x`.
    const isSettled = next >= 0 || end - line > MARKER_LENGTH + (bytes[line] === BOM[0] ? BOM.length : 0);
    const type = classify(bytes, line, next < 0 ? end : next);
    if (type === Line.START && begun && isSettled) return line;
    if (type === Line.END || next < 0) return next;
    begun ||= type === Line.START || type === Line.CONTENT;
    line = next;
  }
  return -1;
}

/** As `documentEnd`, for input that is complete. Most have no second marker, which a native search shows sooner. */
export function wholeDocumentEnd(bytes: Buffer, start: number, end: number): number {
  const rest = bytes.subarray(start + 1, end);
  const found = rest.includes('---') || rest.includes('...') ? documentEnd(bytes, start, end) : -1;
  return found < 0 ? end : found;
}

/** Returns the offset of the first line that is not blank, a comment or a bare `...`, or `end` if there is none. */
export function skipBlank(bytes: Buffer, start: number, end: number): number {
  for (let line = start; line < end; ) {
    const found = nextLine(bytes, line, end);
    const next = found < 0 ? end : found;
    const type = classify(bytes, line, next);
    const isBareEnd = type === Line.END && /^\ufeff?\.{3}\s*(#|$)/.test(bytes.toString('utf8', line, next));
    if (type !== Line.BLANK && !isBareEnd) return line;
    line = next;
  }
  return end;
}
