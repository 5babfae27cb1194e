import { formatTime, parseDate } from '../../core/base/time.js';
import type { Holds } from '../../core/format/holds.js';
import { ClassStyle, Feature, Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { VALUE_CLASSES } from './ruby.js';
import { meaningOf, type NodeType, tagOfName } from './tags.js';

const CLASS_NAME = /^[A-Z][\w:]*$/;
/** Times and dates are limited to the years that Python can load: 0001 to 9999. */
const YEAR = /^(?!0000)\d{4}-/;
const NODE_TYPES = new Map<Kind, NodeType>([
  [Kind.STRING, 'scalar'],
  [Kind.ARRAY, 'sequence'],
  [Kind.MAP, 'mapping'],
]);

function fieldNames(tape: Tape, object: number): (string | undefined)[] {
  const names = tape.children(object).filter((_, index) => index % 2 === 1);
  return names.map((name) => (tape.kind(name) === Kind.SYMBOL ? tape.text(name) : undefined));
}

export function isRange(tape: Tape, object: number): boolean {
  return (
    tape.kind(object) === Kind.OBJECT &&
    tape.textIs(object + 1, 'Range') &&
    fieldNames(tape, object).sort().join() === 'begin,end,excl'
  );
}

/**
 * An object or Struct needs a valid class name that is not read back as a value class, and unique field names that
 * Psych can restore.
 */
function acceptsObject(tape: Tape, slot: number): boolean {
  const className = tape.text(slot + 1, 'latin1');
  if (!CLASS_NAME.test(className) || VALUE_CLASSES.includes(className)) return false;
  // Psych reads each key of an object as an instance variable, so a field without `@` (an exception's message, say)
  // cannot be written.
  const prefix = tape.kind(slot) === Kind.OBJECT ? '@' : '';
  const names = fieldNames(tape, slot);
  return (
    isRange(tape, slot) || (names.every((name) => name?.startsWith(prefix)) && new Set(names).size === names.length)
  );
}

/**
 * A YAML node has only one tag and one anchor, and a scalar with an unknown tag is always read as a string. So a tag
 * must wrap an unshared string, array or map, and its name must be a string with no built-in meaning.
 */
function acceptsTag(tape: Tape, slot: number): boolean {
  const nodeType = NODE_TYPES.get(tape.kind(slot + 2));
  if (tape.kind(slot + 1) !== Kind.STRING || nodeType === undefined || tape.has(slot + 2, Flag.SHARED)) return false;
  return tape.byteLength(slot + 1) > 0 && meaningOf(tagOfName(tape.text(slot + 1)), nodeType) === undefined;
}

function accepts(tape: Tape, slot: number): boolean {
  switch (tape.kind(slot)) {
    case Kind.TIME:
      return YEAR.test(formatTime(tape.time(slot)));
    case Kind.DATE:
      return YEAR.test(tape.text(slot)) && parseDate(tape.text(slot)) !== undefined;
    case Kind.CLASS:
      return tape.variant(slot) !== ClassStyle.EITHER && CLASS_NAME.test(tape.text(slot, 'latin1'));
    case Kind.OBJECT:
    case Kind.STRUCT:
      return acceptsObject(tape, slot);
    case Kind.TAG:
      return acceptsTag(tape, slot);
    default:
      return false;
  }
}

const PARTLY_HELD = Feature.TIME | Feature.DATE | Feature.RUBY_OBJECT | Feature.TAG;

export const holds: Holds = {
  features:
    PARTLY_HELD |
    Feature.NON_FINITE |
    Feature.BIG_INTEGER |
    Feature.BYTES |
    Feature.SYMBOL |
    Feature.TIME_OFFSET |
    Feature.SET |
    Feature.REFERENCE |
    Feature.OTHER_KEYS,
  partly: { features: PARTLY_HELD, accepts },
  times: { digits: 9, minuteOffsets: true },
  copiesScalars: true,
  prefersText: true,
};
