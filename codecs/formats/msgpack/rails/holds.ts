// Ruby objects stay on the tape where Rails has an extension for them. These tests run before the parts of an object
// are lowered, so they accept only parts whose lowered form the writer knows.
import { JS_DIALECT, RubyFlag } from '../../../core/base/regexp.js';
import { type CivilDate, parseDate } from '../../../core/base/time.js';
import type { Holds } from '../../../core/format/holds.js';
import type { ResolvedOptions } from '../../../core/format/options.js';
import { Feature, Kind } from '../../../core/tape/layout.js';
import type { Tape } from '../../../core/tape/tape.js';
import { dayOfCivil, ITALY } from '../../../core/transform/ruby/calendar.js';
import { recogniseDateTime } from '../../../core/transform/ruby/date.js';
import {
  dumpedItems,
  INDIFFERENT_HASH,
  isInstance,
  isSymbol,
  partAt,
  pickFields,
  SAFE_BUFFER,
} from '../../../core/transform/ruby/parts.js';
import { recogniseRubyValue } from '../../../core/transform/ruby/recognise.js';
import { TIME_WITH_ZONE } from '../../../core/transform/ruby/time-with-zone.js';
import { narrowedHolds } from '../holds.js';
import { DURATION, DURATION_PARTS, isRailsType, LOADERS, RailsType, strHeaderBytes, TAGS } from './wire.js';

export const RANGE_FIELDS = ['excl', 'begin', 'end'];
export const DURATION_FIELDS = ['@value', '@parts', '@variable'];
const REGEXP_FLAGS = RubyFlag.IGNORE_CASE | RubyFlag.EXTENDED | RubyFlag.DOT_ALL | RubyFlag.FIXED_ENCODING;

function kindAt(tape: Tape, slot: number | undefined): Kind | undefined {
  return slot === undefined ? undefined : tape.kind(partAt(tape, slot));
}

function isNumber(tape: Tape, slot: number | undefined): boolean {
  if (slot === undefined) return false;
  const part = partAt(tape, slot);
  const kind = recogniseRubyValue(tape, part)?.kind ?? tape.kind(part);
  return tape.isInteger(part) || kind === Kind.FLOAT || kind === Kind.DECIMAL || kind === Kind.RATIONAL;
}

/** The slots of the values of an object's fields. None, if it has any field beyond these. */
export function fieldsOf(tape: Tape, object: number, names: readonly string[]): readonly (number | undefined)[] {
  const fields = pickFields(tape, object, names);
  return fields === undefined || fields.hasOthers ? [] : fields.values;
}

function isRange(tape: Tape, slot: number): boolean {
  const [excludes, begin, end] = fieldsOf(tape, slot, RANGE_FIELDS);
  const kind = excludes === undefined ? undefined : tape.kind(excludes);
  return (kind === Kind.TRUE || kind === Kind.FALSE) && begin !== undefined && end !== undefined && begin < end;
}

function isDuration(tape: Tape, slot: number): boolean {
  const [value, parts] = fieldsOf(tape, slot, DURATION_FIELDS);
  if (parts === undefined || kindAt(tape, parts) !== Kind.MAP || !isNumber(tape, value)) return false;
  const map = tape.resolve(parts);
  if (tape.count(map) > DURATION_PARTS.length * 2) return false;
  const children = tape.children(map);
  const isPresent = (part: string): boolean =>
    children.some((key, at) => at % 2 === 0 && isSymbol(tape, key, part) && isNumber(tape, children[at + 1]));
  return DURATION_PARTS.filter(isPresent).length * 2 === children.length;
}

/** Older layouts and other calendars are left to become a time. */
function isDateTime(tape: Tape, slot: number): boolean {
  const items = dumpedItems(tape, slot, 6);
  if (items?.length !== 6 || tape.kind(items[5]) !== Kind.FLOAT || tape.float(items[5]) !== ITALY) return false;
  return items.slice(0, 5).every((item) => tape.kind(item) === Kind.INT) && recogniseDateTime(tape, slot) !== undefined;
}

function isTimeWithZone(tape: Tape, slot: number): boolean {
  const [utc, zone] = dumpedItems(tape, slot, 3) ?? [];
  const isPlain = kindAt(tape, zone) === Kind.STRING && tape.kind(utc) !== Kind.DUMPED_VALUE;
  return isPlain && recogniseRubyValue(tape, slot) !== undefined;
}

function acceptsObject(tape: Tape, slot: number): boolean {
  const is = (kind: Kind, className: string): boolean => isInstance(tape, slot, kind, className);
  if (is(Kind.SUBCLASS, INDIFFERENT_HASH)) return tape.kind(tape.content(slot)) === Kind.MAP;
  if (is(Kind.SUBCLASS, SAFE_BUFFER))
    return tape.kind(slot + 2) === Kind.STRING && strHeaderBytes(tape.bytes(slot + 2)) === undefined;
  if (is(Kind.DUMPED_VALUE, TIME_WITH_ZONE)) return isTimeWithZone(tape, slot);
  if (is(Kind.DUMPED_VALUE, 'DateTime')) return isDateTime(tape, slot);
  if (is(Kind.DUMPED_VALUE, 'Complex')) {
    const parts = dumpedItems(tape, slot, 2);
    return parts?.length === 2 && parts.every((part) => isNumber(tape, part));
  }
  if (is(Kind.OBJECT, 'Pathname')) return kindAt(tape, fieldsOf(tape, slot, ['@path'])[0]) === Kind.STRING;
  return is(Kind.OBJECT, 'Range') ? isRange(tape, slot) : is(Kind.OBJECT, DURATION) && isDuration(tape, slot);
}

/** The extension for a tagged value, if its tag is one of Rails's. */
export function typeOfTag(tape: Tape, slot: number): RailsType | undefined {
  if (tape.kind(slot + 1) !== Kind.STRING) return undefined;
  if (LOADERS.some((name) => tape.textIs(slot + 1, name))) return RailsType.OBJECT;
  return [...TAGS].find(([, name]) => tape.textIs(slot + 1, name))?.[0];
}

function acceptsTag(tape: Tape, slot: number, { safe, allowClass }: ResolvedOptions): boolean {
  const type = typeOfTag(tape, slot);
  const kind = tape.kind(slot + 2);
  if (type === RailsType.OBJECT || type === RailsType.ACTIVE_RECORD) {
    // Rails runs code of the classes that these name, and the class check does not look into tagged values.
    return (
      !safe &&
      allowClass === undefined &&
      kind === Kind.ARRAY &&
      tape.count(slot + 2) === (type === RailsType.OBJECT ? 2 : 3)
    );
  }
  return type !== undefined && kind === (type === RailsType.BINARY_ATTRIBUTE ? Kind.BYTES : Kind.STRING);
}

/** In extended mode, a comment in the last line would swallow the parenthesis that closes the group. */
function acceptsRegexp(tape: Tape, slot: number): boolean {
  const variant = tape.variant(slot);
  if (variant & JS_DIALECT) return true;
  if (variant & ~REGEXP_FLAGS || tape.kind(slot + 1) !== Kind.STRING) return false;
  if (!(variant & RubyFlag.EXTENDED)) return true;
  const source = tape.bytes(slot + 1);
  return source.lastIndexOf('#') <= source.lastIndexOf('\n');
}

/** Ruby shows a day in the Julian calendar before 1582, and has no date for the ten days that were skipped then. */
export function julianDayOf(tape: Tape, date: number): number | undefined {
  return dayOfCivil(parseDate(tape.text(date, 'latin1'), true) as CivilDate, ITALY);
}

function accepts(tape: Tape, slot: number, options: ResolvedOptions): boolean {
  switch (tape.kind(slot)) {
    case Kind.FOREIGN_STRING:
      return true;
    case Kind.EXTENSION:
      return !isRailsType(tape.variant(slot));
    case Kind.DATE:
      return julianDayOf(tape, slot) !== undefined;
    case Kind.REGEXP:
      return acceptsRegexp(tape, slot);
    case Kind.TAG:
      return acceptsTag(tape, slot, options);
    default:
      return acceptsObject(tape, slot);
  }
}

const narrowed = narrowedHolds(
  Feature.DATE | Feature.RUBY_REGEXP | Feature.TAG | Feature.RUBY_OBJECT | Feature.RUBY_ANNOTATION,
  accepts,
);

export const holds: Holds = {
  ...narrowed,
  features:
    narrowed.features |
    Feature.SYMBOL |
    Feature.BIG_INTEGER |
    Feature.TIME_OFFSET |
    Feature.DECIMAL |
    Feature.RATIONAL |
    Feature.SET,
  rubyValues: 'keep',
  regexpFlags: 'mix',
  keyEquality: 'ruby',
};
