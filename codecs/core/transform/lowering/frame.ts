/** What the walk does with each child of a container. */
export const enum Step {
  /** Lower it. */
  VALUES,
  /** Keys and values of a map. */
  ENTRIES,
  /** Names and values that stay fields. */
  FIELDS,
  /** Names and values that become the entries of a map. */
  PROPERTIES,
  /** Members of a set. */
  MEMBERS,
  /** Members of a set that are the keys of a Ruby Set's hash. */
  MEMBERS_FROM_HASH,
  /** Members of a set that become the keys of a Ruby Set's hash. */
  MEMBERS_TO_HASH,
  /** One key, which is then replaced by its JSON text. */
  KEY_TEXT,
  /** No children: the frame lies under those of a shared container, and notes when the walk leaves that. */
  SHARED,
}

/** A container of the source that the walk is inside of. */
export class Frame {
  step = Step.VALUES;
  /** The container in the source, and its copy in the output. */
  source = 0;
  copy = 0;
  /** The next child in the source, and how many are left. */
  next = 0;
  left = 0;
  /** The children to visit instead, if repeated keys or members are dropped. */
  listed: Int32Array | undefined = undefined;
  /** The count of losses at the start of the current key, or -1 between keys. */
  lossesBeforeKey = -1;
  /** A key or member changed, so that two may have become equal. */
  keysChanged = false;
  /** For ENTRIES: string keys become symbols. */
  symbolKeys = false;
}
