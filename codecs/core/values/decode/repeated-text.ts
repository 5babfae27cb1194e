// Copies of a string cost almost nothing to decode, because they share its memory. The program that gets them pays,
// when it writes them out as JSON, where a control character takes six bytes.
import { Cost } from '../../base/budget.js';
import { limitExceeded } from '../../base/limits.js';
import type { Context } from '../../format/context.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';

/** The steps for a program to escape, encode and send one byte. */
const FORWARDED_BYTE_STEPS = 6 * Cost.PARSED_BYTE;

/** The size of each byte in a JSON string. */
const ESCAPED_SIZES = Uint8Array.from(
  { length: 256 },
  (_, byte) => JSON.stringify(String.fromCharCode(byte)).length - 2,
);

function hasBytes(kind: Kind): boolean {
  return kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER;
}

function escapedSize(tape: Tape, slot: number): number {
  const { bytes } = tape.workspace;
  const start = tape.address(slot);
  const end = start + tape.byteLength(slot);
  let size = 0;
  for (let at = start; at < end; at++) size += ESCAPED_SIZES[bytes[at]];
  return size;
}

/**
 * If a tree has more text than its input had bytes, this counts that text as JSON writes it, against both the budget
 * and `maxOutput`.
 */
export function chargeRepeatedText({ budget, limits }: Context, tape: Tape, root: number, inputBytes: number): void {
  const end = tape.after(root);
  let size = 0;
  for (let slot = root; slot < end; slot++) if (hasBytes(tape.kind(slot))) size += tape.byteLength(slot);
  if (size <= inputBytes) return;
  budget.charge((size - inputBytes) * FORWARDED_BYTE_STEPS);
  for (let slot = root; slot < end; slot++) {
    const kind = tape.kind(slot);
    if (kind !== Kind.STRING && kind !== Kind.SYMBOL) continue;
    const escapes = escapedSize(tape, slot) - tape.byteLength(slot);
    size += escapes;
    if (size > limits.maxOutput) throw limitExceeded('maxOutput', limits);
    budget.charge(escapes * FORWARDED_BYTE_STEPS);
  }
}
