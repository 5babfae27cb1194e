import type { Tape } from './tape.js';

/**
 * The language whose rules say when two keys are the same key. Without one, keys of the same content are. A format of
 * `javascript-bigint` writes a BigInt and a Long as such, where one of `javascript` writes every integer as a number.
 */
export type KeyEquality = 'ruby' | 'python' | 'javascript' | 'javascript-bigint';

/** A value on its way from a reader to a writer. */
export interface Document {
  tape: Tape;
  root: number;
  /**
   * The source format keeps repeated keys as separate entries. Otherwise the last one wins, whatever the target holds.
   */
  mayRepeatKeys: boolean;
  /** The rules by which the source's keys are known to differ. */
  keyEquality?: KeyEquality;
  /** The root is an array that stands for the records of a sequence. */
  isSequence?: boolean;
  /** Its references stand for copies. They are expanded whatever the target holds, and that is no loss. */
  copiesShared?: boolean;
}
