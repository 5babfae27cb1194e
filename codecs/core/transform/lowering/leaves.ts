// What each leaf becomes where the target lacks it.

import { Cost } from '../../base/budget.js';
import { replaceCharacters } from '../../base/encodings.js';
import { relocated } from '../../base/errors.js';
import { MAX_UINT, MIN_INT } from '../../base/integers.js';
import type { LossName } from '../../base/losses.js';
import { formatTime, type Time } from '../../base/time.js';
import { typedArrayFrom } from '../../base/typed-array.js';
import type { Context } from '../../format/context.js';
import type { Holds } from '../../format/holds.js';
import type { TapeBuilder } from '../../tape/builder.js';
import type { ObjectForm } from '../../tape/kind-row.js';
import { featuresOf, KINDS } from '../../tape/kinds.js';
import { BytesStyle, ElementType, Feature, FIRST_CONTAINER, Flag, KIND_MASK, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { emitTextValue, emitTime } from '../ruby/emit.js';
import type { RubyText, RubyTime } from '../ruby/value.js';

/** An integer with more digits is outside every format's range, and beyond every float. */
const MAX_RANGED_DIGITS = 310;
const LONG_TEXT_BYTES = 64;

const rubyEscape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).toUpperCase()}`;

interface Stored {
  readonly address: number;
  readonly length: number;
}

/** Lowers leaves from `source` to `out`. Every `slot` is the node in `source` that a loss or refusal is about. */
export class Leaves {
  /** Caches long decoded text by its address, because every reference to it needs it again. */
  private converted: Map<string, Stored | undefined> | undefined = undefined;
  /** Whether the target accepts a regexp, by the address of its source. Copies share that, and the test compiles it. */
  private regexpVerdicts: Map<string, boolean> | undefined = undefined;

  constructor(
    readonly context: Context,
    readonly source: Tape,
    readonly out: TapeBuilder,
    public holds: Holds,
  ) {}

  holdsAll(features: number): boolean {
    return (features & ~this.holds.features) === 0;
  }

  /**
   * Whether the target holds this very node. `tape` is the source, or `out` for a node that was written tentatively.
   */
  holdsNode(tape: Tape, slot: number): boolean {
    const features = featuresOf(tape.kind(slot), tape.variant(slot));
    const { partly } = this.holds;
    return (
      this.holdsAll(features) &&
      (partly === undefined || !(partly.features & features) || partly.accepts(tape, slot, this.context.options))
    );
  }

  /** Whether the target's own test, if it has one for this dialect, accepts a regexp of the source. */
  acceptsRegexp(slot: number, dialect: Feature): boolean {
    const { source } = this;
    const { partly } = this.holds;
    if (partly === undefined || !(partly.features & dialect)) return true;
    const place = `${source.address(slot + 1)} ${source.byteLength(slot + 1)} ${source.variant(slot)}`;
    const accepts = this.regexpVerdicts?.get(place) ?? partly.accepts(source, slot, this.context.options);
    this.regexpVerdicts = (this.regexpVerdicts ?? new Map()).set(place, accepts);
    return accepts;
  }

  lose(name: LossName, slot: number): void {
    this.context.lose(name, this.source, slot);
  }

  /** Counts the loss of giving a value of this kind the form that plain JSON shows. */
  loseKind(kind: Kind, slot: number): void {
    const { loss } = KINDS[kind].json;
    if (loss !== undefined) this.lose(loss, slot);
  }

  /** Appends text that was not in the input. It counts against the limit, as many references can lead to one node. */
  addGeneratedText(text: string, kind = Kind.STRING): void {
    this.context.budget.charge(Cost.RARE_VALUE);
    this.context.chargeCopy(this.out.byteLength(this.out.addText(text, kind)));
  }

  /** Appends a leaf with the same bytes and another kind. */
  retag(slot: number, kind: Kind): void {
    const { source, out } = this;
    const copy = out.addLeaf(kind, source.address(slot), source.byteLength(slot));
    if (source.has(slot, Flag.ASCII)) out.flag(copy, Flag.ASCII);
  }

  lower(slot: number): void {
    const { source, out } = this;
    const kind: Kind = source.word(slot, 0) & KIND_MASK;
    if (kind === Kind.INT || kind === Kind.UINT || kind === Kind.BIG_INTEGER) this.integerNode(slot);
    else if (kind === Kind.FLOAT) this.floatNode(slot);
    else if (kind === Kind.TIME) this.time(source.time(slot), slot);
    else if (kind === Kind.BYTES) this.bytes(slot);
    else if (this.holdsNode(source, slot)) out.copyLeaf(source, slot);
    else this.replace(slot, kind);
  }

  /** Writes the near form of a leaf that the target lacks. */
  private replace(slot: number, kind: Kind): void {
    const { source } = this;
    const { json } = KINDS[kind];
    // These kinds have a nearer form in some targets than the one that plain JSON shows.
    if (kind === Kind.FOREIGN_STRING || kind === Kind.FOREIGN_SYMBOL) {
      this.foreignText(slot, kind === Kind.FOREIGN_SYMBOL);
      return;
    }
    if (kind === Kind.DATE || kind === Kind.DECIMAL || kind === Kind.RATIONAL) {
      this.textValue(kind, source.text(slot, 'latin1'), slot);
      return;
    }
    this.loseKind(kind, slot);
    if (kind === Kind.SYMBOL) this.retag(slot, Kind.STRING);
    else if (kind === Kind.TYPED_ARRAY) this.typedArray(slot);
    else if (json.as === 'null') this.out.addNull();
    else if (json.as === 'string') this.addGeneratedText(json.text?.(source, slot) ?? this.textOf(slot));
    else if (json.as === 'object') {
      this.openObject(slot, json);
      this.out.close();
    } else throw new TypeError(`A leaf of the kind ${KINDS[kind].name} has no near form`);
  }

  /**
   * Opens the map that stands for a node and writes its `$` members. Returns true if the last of them is the node's
   * second child, which is left for the caller to lower.
   */
  openObject(slot: number, { members }: ObjectForm): boolean {
    const { source, out } = this;
    out.open(Kind.MAP);
    for (const key in members) {
      this.key(key);
      const from = members[key as `$${string}`];
      if (from === 'value') return true;
      if (from === 'variant') out.addInteger(source.variant(slot));
      else if (from === 'bytes') this.asBytes(source.kind(slot) < FIRST_CONTAINER ? slot : slot + 2);
      else if (from === 'label') this.lower(slot + 1);
      else if (source.kind(slot + 1) === Kind.SYMBOL) this.retag(slot + 1, Kind.STRING);
      else this.addGeneratedText(this.textOf(slot + 1));
    }
    return false;
  }

  /** Appends a key that lowering introduces, such as `$class`. */
  key(text: string): void {
    this.out.addText(text, this.symbolKeys ? Kind.SYMBOL : Kind.STRING);
  }

  get symbolKeys(): boolean {
    return this.context.options.keys === 'symbol' && this.holdsAll(Feature.SYMBOL);
  }

  /** A leaf's bytes as bytes, or failing that as base64. The caller has counted the loss. */
  asBytes(slot: number): void {
    if (this.holdsAll(Feature.BYTES)) this.retag(slot, Kind.BYTES);
    else this.addGeneratedText(this.source.text(slot, 'base64'));
  }

  private bytes(slot: number): void {
    const { source, context } = this;
    const asked = context.options.strings;
    const wantsText = asked === undefined ? this.holds.prefersText : asked === 'text';
    const mayBeText = wantsText && source.variant(slot) === BytesStyle.UNLABELLED;
    if (mayBeText && context.workspace.isUtf8(source.address(slot), source.byteLength(slot))) {
      if (asked === undefined) this.lose('bytes-to-string', slot);
      this.retag(slot, Kind.STRING);
    } else if (this.holdsAll(Feature.BYTES)) {
      this.out.copyLeaf(source, slot);
    } else {
      this.loseKind(Kind.BYTES, slot);
      this.asBytes(slot);
    }
  }

  private decoded(slot: number): string | undefined {
    const { source } = this;
    const foreign = source.kind(slot) === Kind.FOREIGN_STRING || source.kind(slot) === Kind.FOREIGN_SYMBOL;
    if (foreign && source.variant(slot) > 0) return source.foreignText(slot);
    return source.workspace.isUtf8(source.address(slot), source.byteLength(slot)) ? source.text(slot) : undefined;
  }

  /** The text of a name or a regexp's source, which must stay text. Ruby's `\xNN` stands for what cannot be decoded. */
  textOf(slot: number): string {
    const text = this.decoded(slot);
    if (text !== undefined) return text;
    this.lose('encoding-to-utf8', slot);
    this.context.budget.charge(this.source.byteLength(slot) * Cost.VALUE);
    return replaceCharacters(this.source.text(slot, 'latin1'), /[\x80-\xff]/g, rubyEscape);
  }

  private foreignText(slot: number, isSymbol: boolean): void {
    const text = this.inUtf8(slot);
    if (text === undefined) {
      this.lose('invalid-text-to-bytes', slot);
      this.asBytes(slot);
      return;
    }
    const staysSymbol = isSymbol && this.holdsAll(Feature.SYMBOL);
    this.loseKind(isSymbol && !staysSymbol ? Kind.FOREIGN_SYMBOL : Kind.FOREIGN_STRING, slot);
    this.context.chargeCopy(text.length);
    this.out.addLeaf(staysSymbol ? Kind.SYMBOL : Kind.STRING, text.address, text.length);
  }

  private inUtf8(slot: number): Stored | undefined {
    const { source } = this;
    const { workspace } = source;
    const length = source.byteLength(slot);
    const place = length > LONG_TEXT_BYTES ? `${source.address(slot)} ${length} ${source.encoding(slot)}` : undefined;
    if (place !== undefined && this.converted?.has(place)) return this.converted.get(place);
    const text = this.decoded(slot);
    const address = text === undefined ? undefined : workspace.storeText(text);
    const stored = address === undefined ? undefined : { address, length: workspace.top - address };
    if (place !== undefined) this.converted = (this.converted ?? new Map()).set(place, stored);
    return stored;
  }

  /** The name of a class or field, in a container that the target holds. */
  name(slot: number): void {
    if (this.source.kind(slot) === Kind.SYMBOL || this.holdsNode(this.source, slot)) {
      this.out.copyLeaf(this.source, slot);
    } else {
      this.lose('encoding-to-utf8', slot);
      this.addGeneratedText(this.textOf(slot), Kind.SYMBOL);
    }
  }

  textValue(kind: RubyText['kind'], text: string, slot: number): void {
    if (this.holds.rubyValues === 'emit') {
      this.context.chargeCopy(text.length);
      emitTextValue(this.out, kind, text);
      return;
    }
    const tentative = this.out.length;
    this.addGeneratedText(text, kind);
    if (this.holdsNode(this.out, tentative)) return;
    this.loseKind(kind, slot);
    this.out.setWord(tentative, 0, Kind.STRING);
  }

  time(time: Time, slot: number, ruby?: RubyTime): void {
    const { holds, out } = this;
    if (holds.rubyValues === 'emit') {
      emitTime(out, time);
      return;
    }
    const splitsMinute = time.offset !== undefined && time.offset % 60 !== 0;
    if (this.holdsAll(Feature.TIME)) {
      const keepsOffset = this.holdsAll(Feature.TIME_OFFSET) && !(splitsMinute && holds.times?.minuteOffsets);
      const surplus = time.nanoseconds % 10 ** (9 - (holds.times?.digits ?? 9));
      const tentative = out.length;
      out.addTime({
        seconds: time.seconds,
        nanoseconds: time.nanoseconds - surplus,
        offset: keepsOffset ? time.offset : undefined,
      });
      if (this.holdsNode(out, tentative)) {
        if (!keepsOffset && time.offset) this.lose('time-offset-dropped', slot);
        else if (ruby?.hasZoneName) this.lose('time-zone-dropped', slot);
        else if (ruby?.hasOwnClass) this.lose('class-dropped', slot);
        if (surplus !== 0) this.lose('time-precision', slot);
        return;
      }
      out.retract(tentative);
    }
    this.loseKind(Kind.TIME, slot);
    // RFC 3339 has no seconds in an offset.
    if (splitsMinute) this.lose('time-offset-dropped', slot);
    this.addGeneratedText(formatTime(splitsMinute ? { ...time, offset: undefined } : time));
  }

  get quotesBigIntegers(): boolean {
    return this.holds.quotesBigIntegers === true && this.context.options.bigints === 'string';
  }

  private integerNode(slot: number): void {
    const { source, holds } = this;
    const isBig = source.kind(slot) === Kind.BIG_INTEGER;
    if (isBig && this.quotesBigIntegers) this.retag(slot, Kind.STRING);
    else if (isBig && holds.integers === undefined && this.holdsAll(Feature.BIG_INTEGER))
      this.out.copyLeaf(source, slot);
    else if (isBig && source.byteLength(slot) > MAX_RANGED_DIGITS) throw this.outOfRange(slot);
    else if (!this.replacedInteger(source.integer(slot), slot)) this.out.copyLeaf(source, slot);
  }

  /** False if the target holds the integer as it is. */
  private replacedInteger(value: number | bigint, slot: number): boolean {
    if (typeof value === 'bigint' && this.quotesBigIntegers && !Number.isSafeInteger(Number(value))) {
      this.addGeneratedText(String(value));
      return true;
    }
    const range = this.holds.integers;
    if (range === undefined && this.holdsAll(Feature.BIG_INTEGER)) return false;
    if (value >= (range?.min ?? MIN_INT) && value <= (range?.max ?? MAX_UINT)) return false;
    const float = Number(value);
    if (!range?.orFloat || !Number.isFinite(float) || BigInt(float) !== BigInt(value)) throw this.outOfRange(slot);
    this.lose('integer-to-float', slot);
    this.out.addFloat(float);
    return true;
  }

  private outOfRange(slot: number): Error {
    const { min, max } = this.holds.integers ?? { min: MIN_INT, max: MAX_UINT };
    const refusal = this.context.refusal(`The target holds integers from ${min} to ${max} only`, this.source, slot);
    if (!this.holds.quotesBigIntegers) return refusal;
    return relocated(refusal, {}, [
      { action: 'set-option', option: 'bigints', value: 'string', goal: 'to write it as text' },
    ]);
  }

  private floatNode(slot: number): void {
    if (!this.replacedFloat(this.source.float(slot), slot)) this.out.copyLeaf(this.source, slot);
  }

  /** False if the target holds the float as it is. */
  private replacedFloat(value: number, slot: number): boolean {
    if (this.holds.noFloats) {
      if (!Number.isInteger(value))
        throw this.context.refusal(`The target has no floats, and ${value} is not whole`, this.source, slot);
      this.lose('float-to-integer', slot);
      if (!this.replacedInteger(BigInt(value), slot)) this.out.addInteger(BigInt(value));
      return true;
    }
    if (Number.isFinite(value) || this.holdsAll(Feature.NON_FINITE)) return false;
    this.lose('non-finite-to-string', slot);
    this.out.addText(String(value));
    return true;
  }

  private typedArray(slot: number): void {
    const type = this.source.variant(slot);
    const isFloat = type === ElementType.FLOAT32 || type === ElementType.FLOAT64;
    this.out.open(Kind.ARRAY);
    for (const element of typedArrayFrom(type, this.source.bytes(slot))) {
      if (!isFloat && !this.replacedInteger(element, slot)) this.out.addInteger(element);
      else if (isFloat && !this.replacedFloat(Number(element), slot)) this.out.addFloat(Number(element));
    }
    this.out.close();
  }
}
