// Ruby's value classes, which Psych writes as mappings.
import { SECONDS_PER_DAY } from '../../core/base/time.js';
import { Kind } from '../../core/tape/layout.js';
import { MAPPING } from './events.js';
import type { Graph } from './graph.js';
import { type Leaf, rational, timeLeaf } from './leaves.js';

const WITH_ZONE = 'ActiveSupport::TimeWithZone';

/** An object of one of these classes would not be read back as an object. */
export const VALUE_CLASSES: readonly string[] = ['Set', 'Rational', WITH_ZONE];

export const COMPLEX_FIELDS: readonly string[] = ['real', 'image'];

/** Psych's keys for the fields of an exception that are not instance variables, and Marshal's names for them. */
export const EXCEPTION_FIELDS = [
  { key: 'message', field: 'mesg' },
  { key: 'backtrace', field: 'bt' },
] as const;

export function keysOf(entries: Int32Array): Int32Array {
  return entries.filter((_, index) => index % 2 === 0);
}

export function allValuesAre(graph: Graph, entries: Int32Array, kind: Kind): boolean {
  return entries.every((node, index) => index % 2 === 0 || graph.leafOf(node)?.kind === kind);
}

/** Returns the values of these fields if the mapping has exactly these fields, and otherwise an empty array. */
export function fields(graph: Graph, entries: Int32Array, ...names: string[]): number[] {
  if (entries.length !== names.length * 2) return [];
  const present = Array.from(keysOf(entries), (key) => graph.leafOf(key)?.text);
  return names.every((name) => present.includes(name))
    ? names.map((name) => entries[present.indexOf(name) * 2 + 1])
    : [];
}

export function rubyLeaf(graph: Graph, className: string, entries: Int32Array): Leaf | undefined {
  const leaves = (...names: string[]) => fields(graph, entries, ...names).map((node) => graph.leafOf(node));
  if (className === 'Rational') {
    const parts = leaves('numerator', 'denominator').map((leaf) => (leaf?.kind === Kind.INT ? leaf.text : ''));
    return rational(parts.join('/'));
  }
  if (className !== WITH_ZONE) return undefined;
  // `time` is the wall clock time in the zone, written as if it were UTC.
  const [utc, local] = leaves('utc', 'time', 'zone').map((leaf) => leaf?.time);
  if (utc === undefined || local === undefined) return undefined;
  const offset = Number(local.seconds - utc.seconds);
  return Math.abs(offset) < SECONDS_PER_DAY ? timeLeaf({ ...utc, offset }, 'time-zone-dropped') : undefined;
}

/** For a Ruby Set, returns the entries whose keys are its members. */
export function rubySetMembers(graph: Graph, className: string, entries: Int32Array): Int32Array | undefined {
  // Psych writes a separate hash for each set, so an alias is not accepted in its place.
  const [hash] = className === 'Set' ? fields(graph, entries, 'hash') : [];
  const members = hash !== undefined && graph.type(hash) === MAPPING ? graph.childrenOf(hash) : undefined;
  return members !== undefined && allValuesAre(graph, members, Kind.TRUE) ? members : undefined;
}
