// Hex dumps: lines with an offset, the bytes, and the same bytes as text.
//
//   xxd          00000000: 81a2 6964 07                             ..id.
//   hexdump -C   00000000  81 a2 69 64 07                                    |..id.|
//
// A line `*` stands for repeats of the line before it, up to the next offset.

import { type Budget, Cost } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import { type Limits, limitExceeded } from '../../base/limits.js';

const XXD_LINE = /^([\da-f]{7,16}): +([\da-f]+(?: [\da-f]+)*)(?: {2}(.*))?$/i;
const HEXDUMP_LINE = /^([\da-f]{8,16})((?: {1,2}[\da-f]{2}){0,32})(?: +\|(.*)\|)?$/i;
const MAX_LINE_LENGTH = 1200;

interface Row {
  readonly offset: number;
  readonly bytes: Buffer;
  readonly text: string | undefined;
}

function parseRow(line: string): Row | undefined {
  if (line.length > MAX_LINE_LENGTH) return undefined;
  const [, offset, groups, text] = XXD_LINE.exec(line) ?? HEXDUMP_LINE.exec(line) ?? [];
  const digits = groups?.replaceAll(' ', '');
  if (digits === undefined || digits.length % 2 === 1) return undefined;
  return { offset: Number.parseInt(offset, 16), bytes: Buffer.from(digits, 'hex'), text };
}

/** The text column reveals groups whose bytes are in another order, as `xxd -e` prints them. */
function matchesItsText({ bytes, text }: Row): boolean {
  const shown = bytes.toString('latin1').replace(/[^ -~]/g, '.');
  return text === undefined || text.trim() === shown.trim();
}

export function fromDump(text: string, budget: Budget, limits: Limits): Buffer {
  let bytes = Buffer.allocUnsafe(text.length >> 1);
  let length = 0;
  let firstOffset: number | undefined;
  let previous: Buffer | undefined;
  let repeated: Buffer | undefined;
  let line = 0;
  const fault = (cause: string): CodecError => new CodecError('malformed', `Invalid hex dump: ${cause}`, { line });

  for (const [, untrimmed] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    budget.charge(Cost.RARE_VALUE);
    const content = untrimmed.trim();
    if (content === '*' && previous?.length) repeated = previous;
    else if (content !== '') {
      const row = parseRow(content);
      if (row === undefined) throw fault('expected an offset and bytes, as xxd and hexdump -C print them');
      if (!matchesItsText(row)) throw fault('the bytes differ from the text beside them');
      firstOffset ??= row.offset;
      const gap = row.offset - firstOffset - length;
      if (gap < 0 || (repeated === undefined ? gap : gap % repeated.length) !== 0)
        throw fault('the offset does not follow from the line before; a line may be missing');
      const end = length + gap + row.bytes.length;
      if (end > limits.maxBody) throw limitExceeded('maxBody', limits, { line });
      budget.charge(gap * Cost.PARSED_BYTE);
      if (end > bytes.length) bytes = Buffer.concat([bytes], Math.min(end * 2, limits.maxBody));
      if (repeated !== undefined) bytes.fill(repeated, length, length + gap);
      bytes.set(row.bytes, length + gap);
      length = end;
      previous = row.bytes;
      repeated = undefined;
    }
  }
  if (repeated !== undefined) throw fault('no offset follows the last "*", so the length is unknown');
  return bytes.subarray(0, length);
}
