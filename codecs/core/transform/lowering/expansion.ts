import { Cost } from '../../base/budget.js';
import { limitExceeded } from '../../base/limits.js';
import type { Context } from '../../format/context.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from '../../tape/layout.js';
import { pointerTo } from '../../tape/pointer.js';
import type { Tape } from '../../tape/tape.js';

/**
 * Refuses a value that would exceed a limit if its references were expanded. It runs before any is expanded.
 *
 * A reference points back, so one pass with running totals is enough: a finished node's size is the difference between
 * the totals at its two ends. A reference to a node that is still open is a cycle, which the walk refuses.
 */
export function checkExpansion(context: Context, tape: Tape, root: number): void {
  const { maxValues, maxOutput } = context.limits;
  const end = tape.after(root);
  context.budget.charge(end * Cost.SLOT);
  // Two totals a slot, in the workspace: values, then bytes.
  const totals = context.workspace.allocate((end + 1) * 16) >> 3;
  const { floats } = context.workspace;
  let values = 0;
  let bytes = 0;
  for (let slot = 0; slot < end; slot++) {
    floats[totals + slot * 2] = values;
    floats[totals + slot * 2 + 1] = bytes;
    const kind = tape.kind(slot);
    const target = tape.resolve(slot);
    if (kind === Kind.REFERENCE && tape.after(target) <= slot) {
      const from = totals + target * 2;
      const to = totals + tape.after(target) * 2;
      // Capped, so that the totals stay exact beside a huge value that is not selected.
      values += Math.min(floats[to] - floats[from], maxValues + 1);
      bytes += Math.min(floats[to + 1] - floats[from + 1], maxOutput + 1);
    } else {
      values++;
      if (kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER) bytes += tape.byteLength(slot);
    }
    if (slot < root) continue;
    const tooMany = values - floats[totals + root * 2] > maxValues;
    if (tooMany || bytes - floats[totals + root * 2 + 1] > maxOutput) {
      throw limitExceeded(tooMany ? 'maxValues' : 'maxOutput', context.limits, { pointer: pointerTo(tape, slot) });
    }
  }
  // The walk charges for the copied values, but not for their bytes, which key scans and writers read again.
  context.budget.charge((bytes - floats[totals + root * 2 + 1]) * Cost.BYTE);
}
