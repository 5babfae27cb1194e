import { MAX_UINT, MIN_INT } from '../../core/base/integers.js';
import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';

interface WriterKernel {
  backpackWrite(tape: number, root: number): number;
}

export const BACKPACK_HOLDS: Holds = {
  features: Feature.NON_FINITE | Feature.BYTES | Feature.TIME | Feature.SET | Feature.EXTENSION | Feature.OTHER_KEYS,
  // Only the types from 0 belong to applications.
  partly: { features: Feature.EXTENSION, accepts: (tape, slot) => tape.variant(slot) >= 0 },
  integers: { min: MIN_INT, max: MAX_UINT, orFloat: true },
};

export function writeBackpack(tape: Tape, root: number, output: Output): void {
  const { workspace } = tape;
  const start = output.length;
  output.claim(2);
  output.beginKernel();
  const entries = workspace.kernelsAs<WriterKernel>().backpackWrite(tape.base, root);
  output.endKernel();
  workspace.view.setUint16(output.base + start, entries);
}
