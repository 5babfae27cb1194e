// The functions that codecs/core/tape/workspace.ts provides to the kernels. Any of them may throw, which unwinds the
// kernel.

/** Reserves memory, 16-byte aligned and not zeroed, until the conversion ends. */
export declare function allocate(bytes: u32): usize;

/** Charges the budget, before work whose cost does not follow from the bytes that it reads. */
export declare function charge(steps: u32): void;

/**
 * Grows the output to fit `needed` bytes after `position`, and sets OUTPUT_END. The output may move, so this returns
 * the new position. Writers call it through `ensureOutput`.
 */
export declare function growOutput(position: usize, needed: u32): usize;

/** These report the input address at which a node starts or ends. Readers call them through reader-support.ts. */
export declare function spanStart(slot: u32, address: usize): void;
export declare function spanEnd(slot: u32, address: usize): void;
