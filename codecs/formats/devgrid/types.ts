// The extension types of @devgrid/messagepack 0.3.3: https://github.com/d-e-v-grid/dg-monorepo
// In a payload, "string" and "value" are whole MessagePack values, and numbers are bare big-endian fields.
import { ErrorClass } from '../../core/tape/layout.js';

export const enum DevgridType {
  /** A zero byte. */
  UNDEFINED = 0,
  /** u8 that is not 0 for unsigned, then 64 bits. */
  LONG = 119,
  /** A string of decimal digits. */
  BIGINT = 120,
  /** String source, string flags. */
  REGEXP = 121,
  /** u32 count, values. */
  SET = 123,
  /** u32 count of entries, keys and values. */
  MAP = 124,
  /** i64 milliseconds since 1970. */
  DATE = 125,
  /** u16 class id, string name, string stack or undefined, string message, u16 count, string keys and values. */
  ERROR = 126,
}

/** The one type from LONG to ERROR that has no meaning. */
const UNASSIGNED_TYPE = 122;

/**
 * An application can register any type from 1 to 127. The reference reserves those from 100, but does not enforce that.
 */
export function isApplicationType(type: number): boolean {
  return type > 0 && (type < DevgridType.LONG || type > DevgridType.ERROR || type === UNASSIGNED_TYPE);
}

/** In the order of their class ids, which count from 1. */
export const ERROR_CLASSES: readonly { readonly name: string; readonly variant: ErrorClass }[] = [
  { name: 'Error', variant: ErrorClass.ERROR },
  { name: 'SyntaxError', variant: ErrorClass.SYNTAX },
  { name: 'TypeError', variant: ErrorClass.TYPE },
  { name: 'ReferenceError', variant: ErrorClass.REFERENCE },
  { name: 'RangeError', variant: ErrorClass.RANGE },
  { name: 'EvalError', variant: ErrorClass.EVAL },
  { name: 'URIError', variant: ErrorClass.URI },
];
