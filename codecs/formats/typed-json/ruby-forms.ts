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
import { emitTime, TIME_VARIABLES } from '../../core/transform/ruby/time.js';
import { TIME_WITH_ZONE } from '../../core/transform/ruby/time-with-zone.js';
import { flaggedHead, type JsonPrimitive, LINK_FLAGS, TEXT_TAGS } from './json-builder.js';
import { isTimeVariable, newDraft, type TimeDetails, TimeEmitter } from './time-emitter.js';
import { LATEST_REFORM, type MemberName, REFORMS, wordFor } from './vocabulary.js';

/**
 * The most slots that a dumped number takes: a Rational's dump, name and array, and two terms that each have a
 * spelling.
 */
const MAX_NUMBER_SLOTS = 9;

export interface RubyForm {
  /** The members to write. Those that are undefined are omitted. */
  readonly members: Partial<Record<MemberName, JsonPrimitive>>;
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
  private readonly draft: TapeBuilder;
  private readonly timeEmitter: TimeEmitter;

  constructor(
    private readonly source: Tape,
    out: TapeBuilder,
  ) {
    this.draft = newDraft(out.owner);
    this.timeEmitter = new TimeEmitter(this.draft);
  }

  find(slot: number): RubyForm | undefined {
    const { source, draft } = this;
    if (source.kind(slot) === Kind.OBJECT) return this.isPlainSet(slot) ? { members: {}, set: slot + 4 } : undefined;
    const value = this.hasSharedParts(slot) ? undefined : recogniseRubyValue(source, slot);
    if (value === undefined || value.kind === Kind.SET) return undefined;
    if (value.kind === Kind.TIME) return this.time(slot, value.time);
    const members = { [TEXT_TAGS[value.kind]]: value.text };
    if (this.reproduces(slot, () => emitTextValue(draft, value.kind, value.text))) return { members };
    if (value.kind === Kind.DATE) {
      const date = parseDate(value.text, true) as CivilDate;
      return this.withReform(slot, members, (reform) => emitDate(draft, date, reform));
    }
    if (value.kind !== Kind.DECIMAL) return undefined;
    const $precision = Number.parseInt(source.text(slot + 2, 'latin1'), 10);
    const fits = this.reproduces(slot, () => emitDecimal(draft, value.text, $precision));
    return fits ? { members: { ...members, $precision } } : undefined;
  }

  /**
   * No form can express a shared number. Skipping these also avoids processing one huge number again for every
   * reference.
   */
  private hasSharedParts(slot: number): boolean {
    const { source } = this;
    if (source.kind(slot) !== Kind.DUMPED_VALUE || source.textIs(slot + 1, TIME_WITH_ZONE)) return false;
    const end = Math.min(source.after(slot), slot + MAX_NUMBER_SLOTS);
    for (let part = slot; part < end; part++) if (source.kind(part) === Kind.REFERENCE) return true;
    return false;
  }

  /** The last part of a dumped Date or DateTime is the day of its calendar reform. */
  private withReform(slot: number, members: RubyForm['members'], emit: (reform: number) => void): RubyForm | undefined {
    const last = this.source.after(slot) - 1;
    const reform = this.source.kind(last) === Kind.FLOAT ? this.source.float(last) : NaN;
    const $reform =
      reform >= 1 && reform <= LATEST_REFORM && Number.isInteger(reform) ? reform : wordFor(REFORMS, reform);
    if ($reform === undefined || !this.reproduces(slot, () => emit(reform))) return undefined;
    return { members: reform === ITALY ? members : { ...members, $reform } };
  }

  /**
   * Whether `emit` builds exactly the nodes at `root`, ignoring the root's flags and any leaf in the slot `wildcard`.
   */
  private reproduces(root: number, emit: () => void, wildcard = -1): boolean {
    const { source, draft } = this;
    draft.clear();
    emit();
    if (source.after(root) - root !== draft.length) return false;
    for (let slot = 0; slot < draft.length; slot++) {
      if (root + slot === wildcard && source.kind(wildcard) < FIRST_CONTAINER) continue;
      const head = flaggedHead(source, root + slot) & (slot === 0 ? ~LINK_FLAGS : -1);
      if (head !== flaggedHead(draft, slot) || !isSameNode(source, root + slot, draft, slot)) return false;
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
    const { source, timeEmitter } = this;
    const $time = formatTime(time);
    if (source.kind(slot) === Kind.VARIABLES) {
      if (this.reproduces(slot, () => emitTime(this.draft, time))) return { members: { $time } };
      const details = this.detailsOf(slot);
      if (!this.reproduces(slot, () => timeEmitter.time(time, details))) return undefined;
      const isUsualZone = details.zone === (time.offset === undefined ? 'UTC' : null);
      return { members: { $time, $zone: isUsualZone ? undefined : details.zone, ...membersFor(details) } };
    }
    if (source.kind(slot) !== Kind.DUMPED_VALUE) return undefined;
    if (!source.textIs(slot + 1, TIME_WITH_ZONE)) {
      return this.withReform(slot, { $time, $as: 'DateTime' }, (reform) => emitDateTime(this.draft, time, reform));
    }
    if (source.kind(slot + 2) !== Kind.ARRAY || source.kind(slot + 3) !== Kind.VARIABLES) return undefined;
    const details = { ...this.detailsOf(slot + 3), zone: undefined };
    const zone = source.after(slot + 3);
    const emit = (): void => {
      timeEmitter.openZoned(time, details);
      this.draft.addNull();
      timeEmitter.closeZoned(time, details);
    };
    const members = { $time, $as: 'TimeWithZone', ...membersFor(details) };
    return this.reproduces(slot, emit, zone) ? { members, zone } : undefined;
  }

  /** Guesses the details from a Time's instance variables. The caller verifies the guess with `reproduces`. */
  private detailsOf(variables: number): TimeDetails {
    const { source } = this;
    const pairs = new Map<string, number>();
    const end = source.after(variables);
    for (let name = source.after(variables + 1); name < end; name = source.after(name + 1)) {
      pairs.set(source.text(name), name + 1);
    }
    const order = [...pairs.keys()].filter(isTimeVariable);
    const isUsualOrder = order.join() === TIME_VARIABLES.filter((name) => pairs.has(name)).join();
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
