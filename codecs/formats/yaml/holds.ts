import { isAscii } from 'node:buffer';
import { JS_DIALECT, RubyFlag } from '../../core/base/regexp.js';
import { formatTime, parseDate } from '../../core/base/time.js';
import type { Holds } from '../../core/format/holds.js';
import { ClassStyle, Feature, Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { CLASS_NAME, mappingFor } from './objects.js';
import { meaningOf, type NodeType, tagOfName } from './tags.js';

/** Times and dates are limited to the years that Python can load: 0001 to 9999. */
const YEAR = /^(?!0000)\d{4}-/;
const NODE_TYPES = new Map<Kind, NodeType>([
  [Kind.STRING, 'scalar'],
  [Kind.ARRAY, 'sequence'],
  [Kind.MAP, 'mapping'],
]);

/**
 * A YAML node has only one tag and one anchor, and a scalar with an unknown tag is always read as a string. So a tag
 * must wrap an unshared string, array or map, and its name must be a string with no built-in meaning.
 */
function acceptsTag(tape: Tape, slot: number, isRuby: boolean): boolean {
  const nodeType = NODE_TYPES.get(tape.kind(slot + 2));
  if (tape.kind(slot + 1) !== Kind.STRING || nodeType === undefined || tape.has(slot + 2, Flag.SHARED)) return false;
  return tape.byteLength(slot + 1) > 0 && meaningOf(tagOfName(tape.text(slot + 1)), nodeType, isRuby) === undefined;
}

/** A hash's default is dropped from inside its subclass. `Hash` itself marks a hash that compares by identity. */
function acceptsSubclass(tape: Tape, slot: number): boolean {
  const className = tape.text(slot + 1, 'latin1');
  const kind = tape.kind(slot + 2);
  return CLASS_NAME.test(className) && className !== 'Hash' && (NODE_TYPES.has(kind) || kind === Kind.DEFAULTED);
}

/** No letter says that a regexp's encoding is fixed, so that must follow from its source. */
function acceptsRegexp(tape: Tape, slot: number): boolean {
  const variant = tape.variant(slot);
  if (tape.kind(slot + 1) !== Kind.STRING) return false;
  return (variant & JS_DIALECT) !== 0 || isAscii(tape.bytes(slot + 1)) === !(variant & RubyFlag.FIXED_ENCODING);
}

function accepts(tape: Tape, slot: number, isRuby: boolean): boolean {
  switch (tape.kind(slot)) {
    case Kind.TIME:
      return YEAR.test(formatTime(tape.time(slot)));
    case Kind.DATE:
      return YEAR.test(tape.text(slot)) && parseDate(tape.text(slot)) !== undefined;
    case Kind.CLASS:
      return tape.variant(slot) !== ClassStyle.EITHER && CLASS_NAME.test(tape.text(slot, 'latin1'));
    case Kind.OBJECT:
    case Kind.STRUCT:
    case Kind.DUMPED_VALUE:
      return mappingFor(tape, slot, isRuby) !== undefined;
    case Kind.TAG:
      return acceptsTag(tape, slot, isRuby);
    case Kind.SUBCLASS:
      return acceptsSubclass(tape, slot);
    case Kind.REGEXP:
      return acceptsRegexp(tape, slot);
    default:
      return false;
  }
}

const PARTLY_HELD = Feature.TIME | Feature.DATE | Feature.RUBY_OBJECT | Feature.TAG;
const PARTLY_HELD_IN_RUBY = PARTLY_HELD | Feature.RUBY_ANNOTATION | Feature.RUBY_REGEXP;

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
  partly: { features: PARTLY_HELD, accepts: (tape, slot) => accepts(tape, slot, false) },
  times: { digits: 9, minuteOffsets: true },
  copiesScalars: true,
  prefersText: true,
  dropsRubySetClass: true,
};

export const rubyHolds: Holds = {
  ...holds,
  features: holds.features | PARTLY_HELD_IN_RUBY | Feature.DECIMAL | Feature.RATIONAL,
  partly: { features: PARTLY_HELD_IN_RUBY, accepts: (tape, slot) => accepts(tape, slot, true) },
  dropsRubySetClass: false,
  regexpFlags: 'mixn',
  keyEquality: 'ruby',
};
