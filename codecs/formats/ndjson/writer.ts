import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { writeJson } from '../json/writer.js';

/** A record must stay on one line, so `pretty` does not apply. */
export function write(tape: Tape, root: number, output: Output): void {
  writeJson(tape, root, output, 0);
}
