import type { LossName } from '../../base/losses.js';
import type { Time } from '../../base/time.js';
import type { Kind } from '../../tape/layout.js';

interface Dropping {
  /** What the object had that the value lacks, such as a fraction of a nanosecond. */
  readonly dropped?: readonly LossName[];
}

export interface RubyTime extends Dropping {
  readonly kind: Kind.TIME;
  readonly time: Time;
  /** The slot of the zone's name, if the object has one. */
  readonly zone?: number;
  /** The zone has a name, and it is not "UTC". */
  readonly hasZoneName: boolean;
}

export interface RubyText extends Dropping {
  readonly kind: Kind.DATE | Kind.DECIMAL | Kind.RATIONAL;
  readonly text: string;
}

export interface RubySet extends Dropping {
  readonly kind: Kind.SET;
  /** The members are the keys of the MAP in this slot. */
  readonly map: number;
}

export type RubyValue = RubyTime | RubyText | RubySet;
