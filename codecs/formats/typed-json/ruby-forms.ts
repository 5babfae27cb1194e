// Finds the readable form of a Ruby Time, Date, BigDecimal, Rational or Set, if it has one that loses nothing.
import { type CivilDate, formatTime, parseDate, type Time } from '../../core/base/time.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Flag, Kind, StringStyle } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { ITALY } from '../../core/transform/ruby/calendar.js';
import { emitDate, emitDateTime } from '../../core/transform/ruby/date.js';
import { emitTextValue } from '../../core/transform/ruby/emit.js';
import { emitDecimal } from '../../core/transform/ruby/numbers.js';
import { bigintAt } from '../../core/transform/ruby/parts.js';
import { recogniseRubyValue } from '../../core/transform/ruby/recognise.js';
import { emitTime, TIME_PAIRS } from '../../core/transform/ruby/time.js';
import { TIME_WITH_ZONE } from '../../core/transform/ruby/time-with-zone.js';
import { type Constant, flaggedHead, LINK_FLAGS, TEXT_TAGS } from './json-builder.js';
import { isTimePair, newDraft, type TimeDetails, TimeEmitter } from './ruby-spelling.js';
import { LATEST_REFORM, type MemberName, REFORMS, wordFor } from './vocabulary.js';

/** A Rational's dump, name and array, and two terms that each have a spelling. */
const MOST_NUMBER_SLOTS = 9;

export interface RubyForm {
  /** Those that are undefined are left out. */
  readonly members: Partial<Record<MemberName, Constant>>;
  /** The slot of a TimeWithZone's zone, which is a value like any other: Rails shares it between times. */
  readonly zone?: number;
  /** The slot of a map whose keys are a set's members. */
  readonly set?: number;
}

function isSameNode(left: Tape, leftSlot: number, right: Tape, rightSlot: number): boolean {
  const kind = left.kind(leftSlot);
  if (kind >= FIRST_CONTAINER) return left.count(leftSlot) === right.count(rightSlot);
  if (kind >= FIRST_WITH_BYTES) return left.bytes(leftSlot).equals(right.bytes(rightSlot));
  return kind <= Kind.TRUE || [2, 3].every((word) => left.word(leftSlot, word) === right.word(rightSlot, word));
}

export class RubyForms {
  private readonly trial: TapeBuilder;
  private readonly speller: TimeEmitter;

  constructor(
    private readonly source: Tape,
    out: TapeBuilder,
  ) {
    this.trial = newDraft(out.owner);
    this.speller = new TimeEmitter(this.trial);
  }

  find(slot: number): RubyForm | undefined {
    const { source, trial } = this;
    if (source.kind(slot) === Kind.OBJECT) return this.isPlainSet(slot) ? { members: {}, set: slot + 4 } : undefined;
    const value = this.hasSharedParts(slot) ? undefined : recogniseRubyValue(source, slot);
    if (value === undefined || value.kind === Kind.SET) return undefined;
    if (value.kind === Kind.TIME) return this.time(slot, value.time);
    const members = { [TEXT_TAGS[value.kind]]: value.text };
    if (this.gives(slot, () => emitTextValue(trial, value.kind, value.text))) return { members };
    if (value.kind === Kind.DATE) {
      const date = parseDate(value.text, true) as CivilDate;
      return this.withReform(slot, members, (reform) => emitDate(trial, date, reform));
    }
    if (value.kind !== Kind.DECIMAL) return undefined;
    const $precision = Number.parseInt(source.text(slot + 2, 'latin1'), 10);
    const fits = this.gives(slot, () => emitDecimal(trial, value.text, $precision));
    return fits ? { members: { ...members, $precision } } : undefined;
  }

  /** No form says that a number is shared, and one huge number could be tried again for every reference to it. */
  private hasSharedParts(slot: number): boolean {
    const { source } = this;
    if (source.kind(slot) !== Kind.DUMPED_VALUE || source.textIs(slot + 1, TIME_WITH_ZONE)) return false;
    const end = Math.min(source.after(slot), slot + MOST_NUMBER_SLOTS);
    for (let part = slot; part < end; part++) if (source.kind(part) === Kind.REFERENCE) return true;
    return false;
  }

  /** A Date or DateTime ends in the day of its calendar reform. */
  private withReform(
    slot: number,
    members: RubyForm['members'],
    spell: (reform: number) => void,
  ): RubyForm | undefined {
    const last = this.source.after(slot) - 1;
    const reform = this.source.kind(last) === Kind.FLOAT ? this.source.float(last) : NaN;
    const $reform =
      reform >= 1 && reform <= LATEST_REFORM && Number.isInteger(reform) ? reform : wordFor(REFORMS, reform);
    if ($reform === undefined || !this.gives(slot, () => spell(reform))) return undefined;
    return { members: reform === ITALY ? members : { ...members, $reform } };
  }

  /** Whether `spell` builds the nodes at `root`, apart from the root's flags and any leaf in the slot `open`. */
  private gives(root: number, spell: () => void, open = -1): boolean {
    const { source, trial } = this;
    trial.clear();
    spell();
    if (source.after(root) - root !== trial.length) return false;
    for (let slot = 0; slot < trial.length; slot++) {
      if (root + slot === open && source.kind(open) < FIRST_CONTAINER) continue;
      const head = flaggedHead(source, root + slot) & (slot === 0 ? ~LINK_FLAGS : -1);
      if (head !== flaggedHead(trial, slot) || !isSameNode(source, root + slot, trial, slot)) return false;
    }
    return true;
  }

  // OBJECT(:Set, :@hash, DEFAULTED(MAP(member, true, …), false))
  private isPlainSet(slot: number): boolean {
    const { source } = this;
    const heads = [Kind.SYMBOL, Kind.SYMBOL, Kind.DEFAULTED, Kind.MAP];
    if (source.count(slot) !== 3) return false;
    if (!heads.every((head, index) => flaggedHead(source, slot + 1 + index) === head)) return false;
    if (!source.textIs(slot + 1, 'Set') || !source.textIs(slot + 2, '@hash')) return false;
    const end = source.after(slot + 4);
    for (let member = slot + 5; member < end; member = source.after(member) + 1) {
      if (flaggedHead(source, source.after(member)) !== Kind.TRUE) return false;
    }
    return flaggedHead(source, end) === Kind.FALSE;
  }

  private time(slot: number, time: Time): RubyForm | undefined {
    const { source, speller } = this;
    const $time = formatTime(time);
    if (source.kind(slot) === Kind.VARIABLES) {
      if (this.gives(slot, () => emitTime(this.trial, time))) return { members: { $time } };
      const details = this.detailsOf(slot);
      if (!this.gives(slot, () => speller.time(time, details))) return undefined;
      const isUsualZone = details.zone === (time.offset === undefined ? 'UTC' : null);
      return { members: { $time, $zone: isUsualZone ? undefined : details.zone, ...membersFor(details) } };
    }
    if (source.kind(slot) !== Kind.DUMPED_VALUE) return undefined;
    if (!source.textIs(slot + 1, TIME_WITH_ZONE)) {
      return this.withReform(slot, { $time, $as: 'DateTime' }, (reform) => emitDateTime(this.trial, time, reform));
    }
    if (source.kind(slot + 2) !== Kind.ARRAY || source.kind(slot + 3) !== Kind.VARIABLES) return undefined;
    const details = { ...this.detailsOf(slot + 3), zone: undefined };
    const zone = source.after(slot + 3);
    const spell = (): void => {
      speller.openZoned(time, details);
      this.trial.addNull();
      speller.closeZoned(time, details);
    };
    const members = { $time, $as: 'TimeWithZone', ...membersFor(details) };
    return this.gives(slot, spell, zone) ? { members, zone } : undefined;
  }

  /** A guess from a Time's pairs, for `gives` to test. */
  private detailsOf(variables: number): TimeDetails {
    const { source } = this;
    const pairs = new Map<string, number>();
    const end = source.after(variables);
    for (let name = source.after(variables + 1); name < end; name = source.after(name + 1)) {
      pairs.set(source.text(name), name + 1);
    }
    const order = [...pairs.keys()].filter(isTimePair);
    const isUsualOrder = order.join() === TIME_PAIRS.filter((name) => pairs.has(name)).join();
    const zone = pairs.get('zone');
    const isNamed = zone !== undefined && source.kind(zone) === Kind.STRING && !source.has(zone, Flag.UNLINKED);
    const [numerator, denominator] = [pairs.get('nano_num'), pairs.get('nano_den')].map(
      (slot) => (slot === undefined ? undefined : bigintAt(source, slot)) ?? 0n,
    );
    const rest = denominator > 0n ? numerator % denominator : 0n;
    return {
      zone: isNamed && source.variant(zone) === StringStyle.US_ASCII ? source.text(zone) : null,
      order: isUsualOrder ? undefined : order,
      subnano: rest > 0n ? { numerator: rest, denominator } : undefined,
    };
  }
}

function membersFor({ order, subnano }: TimeDetails): RubyForm['members'] {
  return { $order: order?.join(' '), $subnano: subnano && `${subnano.numerator}/${subnano.denominator}` };
}
