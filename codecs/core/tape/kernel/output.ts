// Output capacity for writer kernels. WebAssembly checks only the bounds of the whole memory, so a writer that breaks
// the rule below silently overwrites the input or the tape.
//
// The slack rule: after `at = ensureOutput(at, length)`, a writer may store to the `length + PADDING` bytes from `at`.
// It must call `ensureOutput` again before it stores anything beyond them.
//
// - `length` is for what has no small bound: a string, a payload, indentation, a pack.
// - PADDING is for everything else up to the next call: tags, lengths, punctuation and at most one printed number. The
//   bytes that a word or vector store writes past the data count too.
// - A kernel starts as if it had just called `ensureOutput(OUTPUT_POSITION, 0)`. So that this is true for the next
//   kernel too, it must not finish in the PADDING: end with `ensureOutput(at, 0)`.
import { Register } from '../layout';
import { growOutput } from './host';
import { register } from './slots';

/** Returns the position to write at. It differs from `at` if the output had to move, so keep no other address in it. */
// @inline
export function ensureOutput(at: usize, length: u32): usize {
  return at + length > register(Register.OUTPUT_END) ? growOutput(at, length) : at;
}
