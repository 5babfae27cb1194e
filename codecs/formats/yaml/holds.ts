import { formatTime, parseDate } from '../../core/base/time.js';
import type { Holds } from '../../core/format/holds.js';
import { ClassStyle, Feature, Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { VALUE_CLASSES } from './ruby.js';
import { meaningOf, type Shape, tagOfName } from './tags.js';

const CLASS_NAME = /^[A-Z][\w:]*$/;
/** The years that Python has. */
const YEAR = /^(?!0000)\d{4}-/;
const SHAPES = new Map<Kind, Shape>([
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

function acceptsObject(tape: Tape, slot: number): boolean {
  const className = tape.text(slot + 1, 'latin1');
  if (!CLASS_NAME.test(className) || VALUE_CLASSES.includes(className)) return false;
  // An error's message, say, is a field that no instance variable can name.
  const prefix = tape.kind(slot) === Kind.OBJECT ? '@' : '';
  const names = fieldNames(tape, slot);
  return (
    isRange(tape, slot) || (names.every((name) => name?.startsWith(prefix)) && new Set(names).size === names.length)
  );
}

/** A node has one tag and one anchor, and a scalar under an unknown tag is always a string. */
function acceptsTag(tape: Tape, slot: number): boolean {
  const shape = SHAPES.get(tape.kind(slot + 2));
  if (tape.kind(slot + 1) !== Kind.STRING || shape === undefined || tape.has(slot + 2, Flag.SHARED)) return false;
  return tape.byteLength(slot + 1) > 0 && meaningOf(tagOfName(tape.text(slot + 1)), shape) === undefined;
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

const PARTLY = Feature.TIME | Feature.DATE | Feature.RUBY_OBJECT | Feature.TAG;

export const holds: Holds = {
  features:
    PARTLY |
    Feature.NON_FINITE |
    Feature.BIG_INTEGER |
    Feature.BYTES |
    Feature.SYMBOL |
    Feature.TIME_OFFSET |
    Feature.SET |
    Feature.REFERENCE |
    Feature.OTHER_KEYS,
  partly: { features: PARTLY, accepts },
  times: { digits: 9, minuteOffsets: true },
  copiesScalars: true,
  prefersText: true,
};
