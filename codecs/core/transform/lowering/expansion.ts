// Counts what a value would grow to if its references were expanded, before any is.
import { Cost } from '../../base/budget.js';
import { limitExceeded } from '../../base/limits.js';
import type { Context } from '../../format/context.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Flag } from '../../tape/layout.js';
import { pointerTo } from '../../tape/pointer.js';
import type { Tape } from '../../tape/tape.js';

/** `{"$ref":"/pointer"}` */
const VALUES_OF_A_CUT = 3;
/** In place of a link: the count is not inside of this container. */
const OUTSIDE = -1;

function bytesOf(tape: Tape, slot: number): number {
  const kind = tape.kind(slot);
  return kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER ? tape.byteLength(slot) : 0;
}

function tooLarge({ limits }: Context, tape: Tape, slot: number, values: number): Error {
  return limitExceeded(values > limits.maxValues ? 'maxValues' : 'maxOutput', limits, {
    pointer: pointerTo(tape, slot),
  });
}

/**
 * Refuses a value that would exceed a limit.
 *
 * A reference points back, so one pass with running totals is enough: a finished node's size is the difference between
 * the totals at its two ends. A reference to a node that is still open is a cycle, and counts as one value here.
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
  let hasCycle = false;
  for (let slot = 0; slot < end; slot++) {
    floats[totals + slot * 2] = values;
    floats[totals + slot * 2 + 1] = bytes;
    const target = tape.resolve(slot);
    if (target !== slot && tape.after(target) <= slot) {
      const from = totals + target * 2;
      const to = totals + tape.after(target) * 2;
      // Capped, so that the totals stay exact beside a huge value that is not selected.
      values += Math.min(floats[to] - floats[from], maxValues + 1);
      bytes += Math.min(floats[to + 1] - floats[from + 1], maxOutput + 1);
    } else {
      values++;
      bytes += bytesOf(tape, slot);
      hasCycle ||= target !== slot;
    }
    if (slot < root) continue;
    const valuesSoFar = values - floats[totals + root * 2];
    if (valuesSoFar > maxValues || bytes - floats[totals + root * 2 + 1] > maxOutput)
      throw tooLarge(context, tape, slot, valuesSoFar);
  }
  bytes -= floats[totals + root * 2 + 1];
  if (hasCycle && context.options.cycles === 'ref') bytes = countCutCycles(context, tape, root);
  // The walk charges for the copied values, but not for their bytes, which key scans and writers read again.
  context.budget.charge(bytes * Cost.BYTE);
}

/**
 * As above, for `cycles=ref`. Returns the bytes of the leaves.
 *
 * Where a copy is cut depends on the path to it, so each path must be followed, and a dense graph has factorially many.
 * This goes from one link to the next and builds nothing. A link is a shared container, or a reference to one.
 */
function countCutCycles(context: Context, tape: Tape, root: number): number {
  const { budget, workspace, limits } = context;
  const { length } = tape;
  budget.charge(2 * length * Cost.SLOT);
  // For each slot: the bytes from there to the tape's end, and the next link.
  const bytesFrom = workspace.allocate((length + 1) * 8) >> 3;
  const nextLink = workspace.allocate((length + 1) * 4) >> 2;
  // For each container that the count is inside of: the link that led there, and the container around that link.
  const entries = workspace.allocate(length * 8) >> 2;
  const { floats, words } = workspace;
  floats[bytesFrom + length] = 0;
  words[nextLink + length] = length;
  words.fill(OUTSIDE, entries, entries + length * 2);
  for (let slot = length - 1; slot >= 0; slot--) {
    const target = tape.resolve(slot);
    const isLink = tape.has(target, Flag.SHARED) && tape.kind(target) >= FIRST_CONTAINER;
    floats[bytesFrom + slot] = floats[bytesFrom + slot + 1] + bytesOf(tape, target);
    words[nextLink + slot] = isLink ? slot : words[nextLink + slot + 1];
  }

  let values = 1;
  let bytes = 0;
  let container = root;
  let slot = root + 1;
  words[entries + root * 2] = root;
  for (;;) {
    budget.charge(Cost.SLOT);
    const end = tape.after(container);
    const link = Math.min(words[nextLink + slot], end);
    values += link - slot;
    bytes += floats[bytesFrom + slot] - floats[bytesFrom + link];
    if (values > limits.maxValues || bytes > limits.maxOutput) throw tooLarge(context, tape, container, values);
    if (link === end) {
      if (container === root) return bytes;
      const entry = entries + container * 2;
      slot = tape.after(words[entry]);
      container = words[entry + 1];
      words[entry] = OUTSIDE;
      continue;
    }
    const target = tape.resolve(link);
    if (words[entries + target * 2] === OUTSIDE) {
      words[entries + target * 2] = link;
      words[entries + target * 2 + 1] = container;
      container = target;
      slot = target + 1;
      values++;
    } else {
      slot = tape.after(link);
      values += VALUES_OF_A_CUT;
    }
  }
}
