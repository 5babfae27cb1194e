import { MAX_UINT, MIN_INT } from '../base/integers.js';
import type { KeyEquality } from '../tape/document.js';
import { Feature } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import type { ResolvedOptions } from './options.js';

/** What a format can hold. Lowering turns everything else into the nearest form, or refuses it. */
export interface Holds {
  /** Feature bits. SPELLING means that the writer takes any SPELLED node, and ignores other formats' spellings. */
  readonly features: number;
  /**
   * The `features` that the format holds only for some values, and the test that says whether it holds a given node.
   */
  readonly partly?: { readonly features: number; accepts(tape: Tape, slot: number, options: ResolvedOptions): boolean };
  /**
   * Default: 64 bits, or any size with BIG_INTEGER. With `orFloat`, an integer out of range becomes a float if that is
   * exact.
   */
  readonly integers?: { readonly min: bigint; readonly max: bigint; readonly orFloat?: boolean };
  /** When the format's own readers take two keys, or two members of a set, for one. */
  readonly keyEquality?: KeyEquality;
  /** There are no floats: a whole one becomes an integer and any other is refused. */
  readonly noFloats?: boolean;
  /** Default: nanoseconds, and an offset to the second. */
  readonly times?: { readonly digits: 3 | 6 | 9; readonly minuteOffsets?: boolean };
  /** The letters in which it writes a regexp's flags. Default: all of JavaScript's, or Ruby's whole flag byte. */
  readonly regexpFlags?: string;
  /** With REFERENCE: strings, symbols and numbers have no identity, so a reference to one becomes a copy. */
  readonly copiesScalars?: boolean;
  /**
   * Ruby's value classes (Time, Date, BigDecimal, Rational, Set) are on the tape as the objects that Ruby dumps. By
   * default lowering turns them into the tape's own kinds. 'keep' leaves them as objects. 'emit' leaves them too, and
   * turns the tape's own kinds into such objects.
   */
  readonly rubyValues?: 'keep' | 'emit';
  /** Ruby loads the format's sets as some other class, so writing a Ruby `Set` as one is a loss. */
  readonly dropsRubySetClass?: boolean;
  /** A Marshal string without an encoding becomes text where it is valid UTF-8. */
  readonly prefersText?: boolean;
  /** The option `bigints=string` applies. */
  readonly quotesBigIntegers?: boolean;
  /** The writer takes references but cannot write a cycle, so the option `cycles` applies. */
  readonly noCycles?: boolean;
}

/** Whether the format's readers keep only one of the equal members of a set. */
export function mergesMembers({ features, keyEquality }: Holds): boolean {
  return keyEquality !== undefined || !(features & Feature.REPEATED_KEYS);
}

export function holdsAll64Bits({ integers }: Holds): boolean {
  return integers === undefined || (integers.min <= MIN_INT && integers.max >= MAX_UINT);
}
