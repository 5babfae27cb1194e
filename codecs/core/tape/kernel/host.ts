// What codecs/core/tape/workspace.ts gives the kernels. Any of these may throw, which unwinds the kernel.

/** Reserves memory, 16-byte aligned and not zeroed, until the conversion ends. */
export declare function allocate(bytes: u32): usize;

/** Makes room for `needed` bytes after `position`. The output may move: gives the new position, sets OUTPUT_END. */
export declare function growOutput(position: usize, needed: u32): usize;

/** Called only where TRACING is set: the node in `slot` starts, or ends, at this input address. */
export declare function spanStart(slot: u32, address: usize): void;
export declare function spanEnd(slot: u32, address: usize): void;
