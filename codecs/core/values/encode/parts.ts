// What a value other than plain data is taken apart into, on its way to the tape.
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

/** The value inside an annotation, which has no identity of its own. */
export class Inner {
  constructor(readonly value: unknown) {}
}
