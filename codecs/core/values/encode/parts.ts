// The intermediate form of a value that is not plain data, before it is stored on the tape.
import type { Kind } from '../../tape/layout.js';

/** A leaf with text or bytes. `encoding` is for foreign text. */
export class Leaf {
  constructor(
    readonly kind: Kind,
    readonly data: string | Uint8Array,
    readonly variant = 0,
    readonly encoding: string | undefined = undefined,
  ) {}
}

/** A container. Its children are values or further parts. */
export class Branch {
  constructor(
    readonly kind: Kind,
    readonly variant: number,
    readonly children: readonly unknown[],
  ) {}
}

/** Marks the value inside an annotation. It has no identity of its own, so it never becomes a reference. */
export class Inner {
  constructor(readonly value: unknown) {}
}
