// Ruby's value classes, which Psych writes as mappings.
import { SECONDS_PER_DAY } from '../../core/base/time.js';
import { Kind } from '../../core/tape/layout.js';
import type { Entry, Node } from './graph.js';
import { type Leaf, timeLeaf } from './scalars.js';

const WITH_ZONE = 'ActiveSupport::TimeWithZone';

/** An object of one of these classes would not be read back as an object. */
export const VALUE_CLASSES: readonly string[] = ['Set', 'Rational', WITH_ZONE];

/** Returns the values of these fields if the mapping has exactly these fields, and otherwise an empty array. */
function fields(entries: Entry[], ...names: string[]): Node[] {
  if (entries.length !== names.length) return [];
  const found = names.flatMap((name) => entries.find(({ key }) => key.target.leaf.text === name)?.value.target ?? []);
  return found.length === names.length ? found : [];
}

export function rubyLeaf(className: string, entries: Entry[]): Leaf | undefined {
  if (className === 'Rational') {
    const parts = fields(entries, 'numerator', 'denominator').map(({ leaf }) =>
      leaf.kind === Kind.INT ? leaf.text : '',
    );
    const text = parts.join('/');
    return /^-?\d+\/[1-9]\d*$/.test(text) ? { kind: Kind.RATIONAL, text } : undefined;
  }
  if (className !== WITH_ZONE) return undefined;
  // `time` is the wall clock time in the zone, written as if it were UTC.
  const [utc, local] = fields(entries, 'utc', 'time', 'zone').map(({ leaf }) => leaf.time);
  if (utc === undefined || local === undefined) return undefined;
  const offset = Number(local.seconds - utc.seconds);
  return Math.abs(offset) < SECONDS_PER_DAY ? timeLeaf({ ...utc, offset }, 'time-zone-dropped') : undefined;
}

/** For a Ruby Set, returns the entries whose keys are its members. */
export function rubySetMembers(className: string, entries: Entry[]): Entry[] | undefined {
  // Psych writes a separate hash for each set. An aliased hash is not accepted, because each use would scan it again.
  const isInline = className === 'Set' && fields(entries, 'hash')[0] === entries[0]?.value;
  const members = isInline ? entries[0]?.value.entries : undefined;
  return members?.every(({ value }) => value.target.leaf.kind === Kind.TRUE) ? members : undefined;
}
