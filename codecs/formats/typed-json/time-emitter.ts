// Emits the Ruby objects for a `$time` that has details beyond the tape's TIME kind. The reader builds its nodes with
// this. The writer uses the form only if this reproduces exactly the nodes that it was given.

import type { Time } from '../../core/base/time.js';
import type { TapeBuilder, TapeOwner } from '../../core/tape/builder.js';
import { Kind } from '../../core/tape/layout.js';
import type { Fraction } from '../../core/transform/ruby/parts.js';
import { emitTime, TIME_VARIABLES, type TimeVariable } from '../../core/transform/ruby/time.js';
import { TIME_WITH_ZONE } from '../../core/transform/ruby/time-with-zone.js';

export interface TimeDetails {
  /** The zone's abbreviation, or null for none. By default UTC has its name, and an offset has none. */
  zone?: string | null;
  order?: readonly TimeVariable[];
  /** A fraction of a nanosecond, to add to the time. */
  subnano?: Fraction;
}

export function isTimeVariable(name: string): name is TimeVariable {
  return (TIME_VARIABLES as readonly string[]).includes(name);
}

/** Returns a scratch tape to emit an object on. It has no depth limit: only what is copied from it counts. */
export function newDraft(owner: TapeOwner): TapeBuilder {
  const draft = owner.newTape();
  draft.maxDepth = Infinity;
  return draft;
}

export class TimeEmitter {
  private readonly draft: TapeBuilder;

  constructor(private readonly out: TapeBuilder) {
    this.draft = newDraft(out.owner);
  }

  time(time: Time, { zone, order = [], subnano }: TimeDetails): void {
    const { draft, out } = this;
    if (zone !== null && subnano === undefined) {
      emitTime(out, time, { zone, order });
      return;
    }
    // VARIABLES(DUMPED_BYTES(:Time, payload), name, value, …), of which some values are replaced.
    draft.clear();
    emitTime(draft, time, { zone: zone ?? undefined });
    const pairs = new Map<string, () => void>();
    for (let name = draft.after(1); name < draft.length; name += 2) {
      pairs.set(draft.text(name), () => out.copyLeaf(draft, name + 1));
    }
    if (zone === null) pairs.set('zone', () => out.addNull());
    if (subnano !== undefined) {
      const { numerator, denominator } = subnano;
      pairs.set('nano_num', () => out.addInteger(BigInt(time.nanoseconds % 1000) * denominator + numerator));
      pairs.set('nano_den', () => out.addInteger(denominator));
    }
    out.open(Kind.VARIABLES);
    out.open(Kind.DUMPED_BYTES);
    out.copyLeaf(draft, 2);
    out.copyLeaf(draft, 3);
    out.close();
    for (const name of new Set([...order, ...TIME_VARIABLES])) {
      const addValue = pairs.get(name);
      if (addValue === undefined) continue;
      out.addText(name, Kind.SYMBOL);
      addValue();
    }
    out.close();
  }

  /** A TimeWithZone is [UTC time, zone, wall clock]. The caller appends the zone, then calls `closeZoned`. */
  openZoned(time: Time, details: TimeDetails): void {
    this.out.open(Kind.DUMPED_VALUE);
    this.out.addText(TIME_WITH_ZONE, Kind.SYMBOL);
    this.out.open(Kind.ARRAY);
    this.time({ ...time, offset: undefined }, details);
  }

  closeZoned({ seconds, nanoseconds, offset }: Time, details: TimeDetails): void {
    this.time({ seconds: seconds + BigInt(offset ?? 0), nanoseconds, offset: undefined }, details);
    this.out.close();
    this.out.close();
  }
}
