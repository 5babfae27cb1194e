import type { CodecError } from '../../base/errors.js';
import type { Losses } from '../../base/losses.js';

/** One value of a payload. Offsets count from the first byte, after any `input` or character set decoding. */
export interface InspectedNode {
  /** `map`, `array`, `string`, `integer`, `float`, `symbol`, `object`, `reference` and so on. */
  kind: string;
  offset: number;
  /** In bytes, with all that it contains. */
  length: number;
  /** Its index, key or field name in its parent, as text. */
  name?: string;
  /** Its key in a map, or its field name in an object. */
  key?: InspectedNode;
  /** A leaf's value as text, cut short if long; a container's class, tag or meaning, if it has one. */
  value?: string;
  children?: InspectedNode[];
  /** Further children that the tree leaves out. `select` reaches them. */
  omitted?: number;
  /** The input ends, or has an error, inside this container. */
  incomplete?: true;
}

export interface Statistics {
  /** Values, keys included. */
  values: number;
  depth: number;
  /** Values of each kind. */
  counts: Record<string, number>;
  /** Where the bytes go. `structure` is what belongs to no leaf: headers, brackets, white space. */
  bytes: { keys: number; strings: number; numbers: number; binary: number; other: number; structure: number };
  /** The classes and modules that the payload names. */
  classes: string[];
}

/** The payload in another format: its size and losses, or why it cannot be converted. */
export type Alternative<Fault = CodecError> =
  { format: string; size: number; losses: Losses } | { format: string; error: Fault };

/** An entry point replaces each `Fault` with the form of an error that its users know. */
export interface Inspection<Fault = CodecError> {
  /** Absent if none was given and none was detected. */
  format?: string;
  /** Why that format. */
  reason?: string;
  /** `gzip`, `zlib` or `zstd`, if the input was compressed. The size and all offsets are then those of its content. */
  compression?: string;
  size: number;
  /** For broken input, everything up to the fault. */
  tree?: InspectedNode;
  statistics?: Statistics;
  formats: Alternative<Fault>[];
  /** The fault, for broken input. */
  error?: Fault;
}
