import { growOutput } from '../../kernel/host';
import { register } from '../../kernel/slots';
import { Register } from '../../tape/layout';

/**
 * Gives `out`, moved if need be, with room for `needed` bytes. The writer asks only for what it is sure to use, and
 * lets punctuation and numbers run on into the PADDING, so that the output limit is met to the byte.
 */
// @inline
export function makeRoom(out: usize, needed: u32): usize {
  return out + needed > register(Register.OUTPUT_END) ? growOutput(out, needed) : out;
}
