// ActiveSupport::MessagePack, from Rails 7.1: https://api.rubyonrails.org/classes/ActiveSupport/MessagePack.html
// "Values" are MessagePack values laid back to back in the payload, with no array around them.
import { Tag } from '../wire.js';

/** The integer 128 precedes each document. */
export const SIGNATURE = [Tag.UINT_8, 128];

export const enum RailsType {
  /** The name. */
  SYMBOL = 0,
  /** A byte that is 1 for a negative number, then the magnitude in big-endian words of 32 bits, the lowest first. */
  INTEGER = 1,
  /** What it dumps in Marshal. */
  DECIMAL = 2,
  /** Values: the numerator and, unless that is 0, the denominator. */
  RATIONAL = 3,
  /** Values: the real and the imaginary part. */
  COMPLEX = 4,
  /** Values: the local Julian day, hour, minute and second; then, as in RATIONAL, its fraction and the offset in days. */
  DATE_TIME = 5,
  /** Value: the Julian day. */
  DATE = 6,
  /** Values: Unix seconds, nanoseconds, and the offset in seconds. */
  TIME = 7,
  /** Values: those of a TIME in UTC, then the name of the zone. */
  TIME_WITH_ZONE = 8,
  TIME_ZONE = 9,
  /** Values: the seconds, then an array with each of DURATION_PARTS or nil. */
  DURATION = 10,
  /** Values: the two ends, and whether the second is excluded. */
  RANGE = 11,
  /** Value: an array. */
  SET = 12,
  URI = 13,
  /** Text in Rails 7.1, and later a str. */
  IP_ADDRESS = 14,
  PATHNAME = 15,
  /** What `to_s` returns: `(?i-mx:a.b)`. */
  REGEXP = 16,
  /** Value: a map. */
  INDIFFERENT_HASH = 17,
  /** Text in Rails 8.1, and later a str. */
  SAFE_BUFFER = 18,
  BINARY_ATTRIBUTE = 119,
  /** Value: a version, the index of the root, and the records. */
  ACTIVE_RECORD = 120,
  /** Values: the index of the method in LOADERS, the name of its class, and its argument. */
  OBJECT = 127,
}

export function isRailsType(type: number): boolean {
  if (type >= RailsType.SYMBOL && type <= RailsType.SAFE_BUFFER) return true;
  return type === RailsType.BINARY_ATTRIBUTE || type === RailsType.ACTIVE_RECORD || type === RailsType.OBJECT;
}

export const WORD_BYTES = 4;

export const DURATION = 'ActiveSupport::Duration';
export const DURATION_PARTS = ['years', 'months', 'weeks', 'days', 'hours', 'minutes', 'seconds'];

/**
 * These become tagged values. As objects they would reach Marshal in a shape that Ruby cannot load, since their
 * payloads lack what their instance variables hold.
 */
export const TAGS = new Map([
  [RailsType.TIME_ZONE, 'ActiveSupport::TimeZone'],
  [RailsType.URI, 'URI'],
  [RailsType.IP_ADDRESS, 'IPAddr'],
  [RailsType.BINARY_ATTRIBUTE, 'ActiveModel::Type::Binary::Data'],
  [RailsType.ACTIVE_RECORD, 'ActiveRecord::Base'],
]);

/** The tags for an OBJECT, whose value is `[class, argument]`. */
export const LOADERS = ['from_msgpack_ext', 'json_create'];

/** The length of a str header, if the bytes are exactly one str. */
export function strHeaderBytes(bytes: Buffer): number | undefined {
  const [tag] = bytes;
  if (tag === Tag.FIXSTR + bytes.length - 1 && tag < Tag.NIL) return 1;
  const width = tag >= Tag.STR_8 && tag <= Tag.STR_32 ? 1 << (tag - Tag.STR_8) : bytes.length;
  return width < bytes.length && bytes.readUIntBE(1, width) === bytes.length - 1 - width ? 1 + width : undefined;
}
