import { growOutput } from '../../../core/tape/kernel/host';
import { register } from '../../../core/tape/kernel/slots';
import { Register } from '../../../core/tape/layout';

/** Gives `out`, moved if need be, with room for `needed` bytes. Punctuation and one number may run on into the PADDING. */
// @inline
export function makeRoom(out: usize, needed: u32): usize {
  return out + needed > register(Register.OUTPUT_END) ? growOutput(out, needed) : out;
}
