import type { LossName } from '../../base/losses.js';
import type { Time } from '../../base/time.js';
import type { Kind } from '../../tape/layout.js';

interface WithLosses {
  /** The losses from reducing the object to this value, such as a dropped fraction of a nanosecond. */
  readonly dropped?: readonly LossName[];
}

export interface RubyTime extends WithLosses {
  readonly kind: Kind.TIME;
  readonly time: Time;
  /** The slot of the zone's name, if the object has one. */
  readonly zone?: number;
  /** True if the zone has a name other than "UTC". */
  readonly hasZoneName: boolean;
  /** It is a DateTime or a TimeWithZone, and would come back from a plain time as a Time. */
  readonly hasOwnClass?: boolean;
}

export interface RubyText extends WithLosses {
  readonly kind: Kind.DATE | Kind.DECIMAL | Kind.RATIONAL;
  readonly text: string;
}

export interface RubySet extends WithLosses {
  readonly kind: Kind.SET;
  /** The members are the keys of the MAP in this slot. */
  readonly map: number;
}

export type RubyValue = RubyTime | RubyText | RubySet;
