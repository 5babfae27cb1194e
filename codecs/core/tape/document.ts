import type { Tape } from './tape.js';

/** A value on its way from a reader to a writer. */
export interface Document {
  tape: Tape;
  root: number;
  /**
   * The source format keeps repeated keys as separate entries. Otherwise the last one wins, whatever the target holds.
   */
  mayRepeatKeys: boolean;
  /** The root is an array that stands for the records of a sequence. */
  isSequence?: boolean;
}
