// The mappings that Psych writes for Ruby's objects.
import { hashKeyOf } from '../../core/base/hash-keys.js';
import { Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { COMPLEX_FIELDS, EXCEPTION_FIELDS, VALUE_CLASSES } from './ruby.js';

export const CLASS_NAME = /^[A-Z][\w:]*$/;

/** Psych takes the keys of these for their content, not for instance variables. */
const BUILT_FROM_KEYS = ['Hash', 'OpenStruct', 'Complex'];

export interface TaggedMapping {
  readonly tag: string;
  readonly keys: readonly string[];
  /** The slot of each key's value. */
  readonly values: readonly number[];
}

type Candidate = Omit<TaggedMapping, 'keys'> & { readonly keys: readonly (string | undefined)[] };

/** Splits slots that are names and values in turn. A name that is not a symbol is undefined. */
function fieldsOf(tape: Tape, slots: readonly number[]): Omit<Candidate, 'tag'> {
  const names = slots.filter((_, index) => index % 2 === 0);
  return {
    keys: names.map((name) => (tape.kind(name) === Kind.SYMBOL ? tape.text(name) : undefined)),
    values: slots.filter((_, index) => index % 2 === 1),
  };
}

/** Psych reads each key of an object as an instance variable, so a field without `@` has no key. */
function keyOfVariable(name: string | undefined): string | undefined {
  return name?.startsWith('@') ? name.slice(1) : undefined;
}

function withFields(tape: Tape, slot: number, className: string, isRuby: boolean): Candidate {
  const { keys: names, values } = fieldsOf(tape, tape.children(slot).slice(1));
  if (tape.kind(slot) === Kind.STRUCT) return { tag: `!ruby/struct:${className}`, keys: names, values };
  if (className === 'Range' && [...names].sort().join() === 'begin,end,excl')
    return { tag: '!ruby/range', keys: names, values };
  if (!isRuby || !names.includes('mesg'))
    return { tag: `!ruby/object:${className}`, keys: names.map(keyOfVariable), values };
  const keyOf = (name: string | undefined) =>
    EXCEPTION_FIELDS.find(({ field }) => field === name)?.key ?? keyOfVariable(name);
  return { tag: `!ruby/exception:${className}`, keys: names.map(keyOf), values };
}

/** Psych does not call `marshal_dump`, so only two classes whose dump is known can be written. */
function fromDump(tape: Tape, slot: number, className: string): Candidate | undefined {
  const dump = slot + 2;
  const tag = `!ruby/object:${className}`;
  if (tape.variant(slot) !== 0 || tape.has(dump, Flag.SHARED)) return undefined;
  if (className === 'Complex' && tape.kind(dump) === Kind.ARRAY && tape.count(dump) === COMPLEX_FIELDS.length)
    return { tag, keys: COMPLEX_FIELDS, values: tape.children(dump) };
  if (className !== 'OpenStruct' || tape.kind(dump) !== Kind.MAP) return undefined;
  const fields = fieldsOf(tape, tape.children(dump));
  // Psych takes a lone `table` for the older form, which has all the fields inside it.
  return fields.keys.includes('table') && fields.keys.every((key) => key === 'table' || key === 'modifiable')
    ? undefined
    : { tag, ...fields };
}

/**
 * For an OBJECT, STRUCT or DUMPED_VALUE. Returns undefined unless Psych restores the same object from the mapping, and
 * it is not read back here as a value class.
 */
export function mappingFor(tape: Tape, slot: number, isRuby: boolean): TaggedMapping | undefined {
  const className = tape.text(slot + 1, 'latin1');
  if (!CLASS_NAME.test(className) || VALUE_CLASSES.includes(className)) return undefined;
  const isDump = tape.kind(slot) === Kind.DUMPED_VALUE;
  if (isDump && !isRuby) return undefined;
  if (isRuby && tape.kind(slot) === Kind.OBJECT && BUILT_FROM_KEYS.includes(className)) return undefined;
  const candidate = isDump ? fromDump(tape, slot, className) : withFields(tape, slot, className, isRuby);
  const keys = candidate?.keys.filter((key) => key !== undefined) ?? [];
  return candidate?.values.length === new Set(keys.map(hashKeyOf)).size ? { ...candidate, keys } : undefined;
}
