// The reader's stack of collections that are being appended to the tape.

/** What the children of an open container are. */
export const enum Children {
  ITEMS,
  MEMBERS,
  /** Keys and values in turn. */
  ENTRIES,
}

export interface Frame {
  readonly node: number;
  readonly children: Children;
  /** The children's nodes. Without a list, they are the node's own events. */
  readonly list: Int32Array | undefined;
  /** For entries whose keys become symbols: the symbol for a key's text. */
  readonly nameFor: ((key: string) => string) | undefined;
  /** The next position in the list, or else the next node. */
  next: number;
  readonly end: number;
  /** The next child is the second of a pair. */
  isAtValue: boolean;
  /** The tape's depth to go back to after the last child. */
  readonly depth: number;
}

export function listFrame(
  node: number,
  depth: number,
  children: Children,
  list: Int32Array,
  nameFor?: Frame['nameFor'],
): Frame {
  return { node, children, list, nameFor, next: 0, end: list.length, isAtValue: false, depth };
}

/** `end` is the event that ends the collection. */
export function eventFrame(node: number, depth: number, children: Children, end: number): Frame {
  return { node, children, list: undefined, nameFor: undefined, next: node + 1, end, isAtValue: false, depth };
}
