import { quote } from '../../base/errors.js';
import type { Context } from '../../format/context.js';
import { type Holds, holdsAll64Bits } from '../../format/holds.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { TapeCopier } from '../../tape/copier.js';
import type { Document } from '../../tape/document.js';
import { KINDS, languageOf } from '../../tape/kinds.js';
import { LANGUAGES } from '../../tape/languages.js';
import { Feature, FIRST_CONTAINER, FIRST_WITH_BYTES, Flag, KIND_MASK, Kind } from '../../tape/layout.js';
import { keyToken, shownFieldName } from '../../tape/pointer.js';
import type { Tape } from '../../tape/tape.js';
import { closeSet } from '../ruby/emit.js';
import { recogniseRubyValue } from '../ruby/recognise.js';
import { Bulk } from './bulk.js';
import { lowerContainer } from './containers.js';
import { CycleCutter, closesCycle, cycleError } from './cycles.js';
import { checkExpansion } from './expansion.js';
import { Frame, Step } from './frame.js';
import { findCollision } from './keys.js';
import { Leaves } from './leaves.js';
import { lowerToSymbol } from './symbol-keys.js';

/** Keys inside keys are limited, because each level doubles the escapes in a key's JSON and is compared again. */
const MAX_KEY_NESTING = 8;

/** What the root is to the target. */
export const enum Role {
  DOCUMENT,
  /** If it is an array, its items are the records of a sequence. */
  RECORDS,
  /** One record of a sequence, so copying a value from an earlier record is a loss. */
  STANDALONE_RECORD,
}

/** Copies a document to another tape, lowering each node on the way. It keeps its own stack and never recurses. */
export class Walk {
  readonly source: Tape;
  readonly leaves: Leaves;
  /** Of repeated keys, only the last is kept. */
  readonly dropsRepeats: boolean;
  private readonly frames: Frame[] = [];
  private depth = 0;
  /** Tracks the copies of shared nodes, for a target that holds references. */
  private readonly copier: TapeCopier;
  private cutter: CycleCutter | undefined = undefined;
  private expansionChecked = false;
  /** How many keys the walk is inside of: those that are being turned into text, and all of them. */
  private keyTextDepth = 0;
  private keyDepth = 0;
  /** Kinds up to this one are copied without any check. */
  private readonly lastPlainKind: Kind;
  private readonly bulk: Bulk | undefined;

  constructor(
    readonly context: Context,
    private readonly document: Document,
    private readonly holds: Holds,
    readonly out: TapeBuilder,
    private readonly role: Role,
  ) {
    this.source = document.tape;
    this.copier = new TapeCopier(this.source, out);
    this.leaves = new Leaves(context, this.source, out, holds);
    const keepsRepeats = document.mayRepeatKeys && (holds.features & Feature.REPEATED_KEYS) !== 0;
    this.dropsRepeats = !keepsRepeats && (this.source.features & Feature.REPEATED_KEYS) !== 0;
    if (!holdsAll64Bits(holds) || this.leaves.quotesBigIntegers) this.lastPlainKind = Kind.TRUE;
    else this.lastPlainKind = holds.noFloats || this.source.features & Feature.NON_FINITE ? Kind.UINT : Kind.FLOAT;
    const mayCopyInBulk = this.lastPlainKind === Kind.FLOAT && out.trace === undefined;
    this.bulk = mayCopyInBulk ? new Bulk(this.leaves, this.source.after(document.root)) : undefined;
  }

  run(): void {
    const { source } = this;
    const { root } = this.document;
    // A reference to a container around the root leads to the root again.
    if (root !== 0 && source.features & Feature.REFERENCE && source.kind(root) >= FIRST_CONTAINER)
      source.flag(root, Flag.SHARED);
    this.value(root);
    while (this.depth > 0) {
      const frame = this.frames[this.depth - 1];
      if (frame.lossesBeforeKey >= 0) this.endKey(frame);
      if (frame.left === 0) {
        this.depth--;
        this.finish(frame);
        continue;
      }
      const slot = frame.listed === undefined ? frame.next : frame.listed[frame.listed.length - frame.left];
      frame.next = source.after(slot);
      // Pairs come last in a container, so an even count left means a key or a name.
      const isFirstOfPair = (frame.left-- & 1) === 0;
      if (frame.step === Step.VALUES) this.value(slot);
      else this.child(frame, slot, isFirstOfPair);
    }
  }

  /** Has the walk visit `count` children from `first`, and then close the container that is now open in `out`. */
  descend(step: Step, container: number, first: number, count: number): Frame {
    if (this.depth === this.frames.length) this.frames.push(new Frame());
    const frame = this.frames[this.depth++];
    frame.step = step;
    frame.source = container;
    frame.copy = this.out.parent;
    frame.next = first;
    frame.left = count;
    frame.listed = undefined;
    frame.lossesBeforeKey = -1;
    frame.keysChanged = false;
    return frame;
  }

  private child(frame: Frame, slot: number, isFirstOfPair: boolean): void {
    const { step } = frame;
    if (step === Step.MEMBERS || step === Step.MEMBERS_TO_HASH || (step === Step.MEMBERS_FROM_HASH && isFirstOfPair)) {
      this.beginKey(frame);
      this.value(slot);
    } else if (step === Step.MEMBERS_FROM_HASH) {
      return;
    } else if (!isFirstOfPair) {
      this.value(slot);
    } else if (step === Step.ENTRIES) {
      this.key(frame, slot);
    } else if (step === Step.FIELDS) {
      this.leaves.name(slot);
    } else {
      this.property(frame.source, slot);
    }
  }

  private value(start: number): void {
    const { source, out } = this;
    const head = source.word(start, 0) & (KIND_MASK | Flag.SHARED);
    if (head <= this.lastPlainKind || head === Kind.STRING) {
      out.copyLeaf(source, start);
      return;
    }
    if ((head === Kind.MAP || head === Kind.ARRAY) && this.bulk?.lower(start)) return;
    let slot = start;
    if ((head === Kind.REFERENCE || head & Flag.SHARED) && this.writeShared(start)) return;
    slot = source.resolve(slot);
    // When an annotation is dropped, the loop continues with the value inside it.
    while (slot >= 0 && source.kind(slot) >= FIRST_CONTAINER) slot = lowerContainer(this, slot);
    if (slot >= 0) this.leaves.lower(slot);
  }

  /**
   * For a reference or a shared node. Returns true if it wrote the node, and false if the caller must write it in full.
   */
  private writeShared(slot: number): boolean {
    const { source, out } = this;
    const target = source.resolve(slot);
    this.bulk?.disableBefore(slot);
    if (!this.leaves.holdsAll(Feature.REFERENCE) || this.document.copiesShared) {
      if (this.context.options.cycles === 'ref') {
        if (this.cutCycle(slot, target)) return true;
      } else if (closesCycle(source, slot)) {
        throw cycleError(source, slot);
      }
      if (target !== slot) this.expand(slot, target);
      return false;
    }
    const copy = this.copier.copyOf(target);
    if (copy === undefined) {
      if (this.role === Role.STANDALONE_RECORD && target < this.document.root && !this.isScalarValue(target))
        this.leaves.lose('shared-to-copy', slot);
      this.copier.beginCopy(target);
      return false;
    }
    const kind = out.kind(copy);
    if (this.holds.copiesScalars && KINDS[kind].isScalar && kind !== Kind.BYTES) {
      if (kind >= FIRST_WITH_BYTES) this.context.chargeCopy(out.byteLength(copy));
      out.copyLeaf(out, copy);
    } else {
      out.addReference(copy);
    }
    return true;
  }

  /** Returns true if the walk is already inside of `target`, and so has written a pointer to it. */
  private cutCycle(slot: number, target: number): boolean {
    if (this.source.kind(target) < FIRST_CONTAINER) return false;
    this.cutter ??= new CycleCutter(this.leaves, this.role === Role.RECORDS);
    if (this.cutter.cut(slot, target)) return true;
    this.cutter.enter(target);
    this.descend(Step.SHARED, target, target, 0);
    return false;
  }

  private expand(reference: number, target: number): void {
    const { source, context, document } = this;
    if (!this.expansionChecked) checkExpansion(context, source, document.root);
    this.expansionChecked = true;
    if (!document.copiesShared && !this.isScalarValue(target)) this.leaves.lose('shared-to-copy', reference);
  }

  private isScalarValue(slot: number): boolean {
    const content = this.source.content(slot);
    const kind = this.source.kind(content);
    const isDump = kind === Kind.DUMPED_BYTES || kind === Kind.DUMPED_VALUE;
    return KINDS[(isDump ? recogniseRubyValue(this.source, content)?.kind : undefined) ?? kind].isScalar === true;
  }

  private key(frame: Frame, slot: number): void {
    const { source, leaves } = this;
    const resolved = source.resolve(slot);
    const kind = source.kind(resolved);
    if (kind === Kind.SYMBOL && !leaves.holdsAll(Feature.SYMBOL)) {
      frame.keysChanged = true;
      if (resolved === slot) leaves.lower(slot);
      else this.value(slot);
    } else if (frame.symbolKeys && lowerToSymbol(leaves, resolved)) {
      frame.keysChanged = true;
    } else if (source.kind(slot) === Kind.STRING) {
      this.value(slot);
    } else {
      // The key scan compared strings only.
      frame.keysChanged ||=
        !leaves.holdsAll(Feature.REPEATED_KEYS) || (kind === Kind.BYTES && this.context.options.strings === 'text');
      this.beginKey(frame);
      if (!leaves.holdsAll(Feature.OTHER_KEYS)) this.beginKeyText(slot);
      this.value(slot);
    }
  }

  /** Writes the name of one of the object's fields as a key, without the prefix of an instance variable. */
  private property(object: number, slot: number): void {
    const { source, leaves } = this;
    if (source.kind(slot) !== Kind.SYMBOL) {
      leaves.key(shownFieldName(source, object, leaves.textOf(slot)));
      return;
    }
    const address = source.address(slot);
    const { fieldPrefix } = LANGUAGES[languageOf(source, object)];
    const skipped = source.startsWith(slot, fieldPrefix) ? fieldPrefix.length : 0;
    this.out.addLeaf(
      leaves.symbolKeys ? Kind.SYMBOL : Kind.STRING,
      address + skipped,
      source.byteLength(slot) - skipped,
    );
  }

  private beginKey(frame: Frame): void {
    frame.lossesBeforeKey = this.context.lossCount;
    this.keyDepth++;
  }

  private endKey(frame: Frame): void {
    frame.keysChanged ||= this.context.lossCount !== frame.lossesBeforeKey;
    frame.lossesBeforeKey = -1;
    this.keyDepth--;
    if (frame.step === Step.MEMBERS_TO_HASH) this.out.addBoolean(true);
  }

  /** The key is lowered as for plain JSON, in its place, and `endKeyText` then swaps it for its text. */
  private beginKeyText(key: number): void {
    this.refuseDeepKey(key);
    this.descend(Step.KEY_TEXT, key, key, 0).copy = this.out.length;
    this.keyTextDepth++;
    this.leaves.holds = this.context.plainJsonHolds;
  }

  private endKeyText({ source: key, copy }: Frame): void {
    const { context, out } = this;
    if (--this.keyTextDepth === 0) this.leaves.holds = this.holds;
    if (out.kind(copy) === Kind.STRING) {
      if (this.source.isInteger(this.source.content(key))) this.leaves.lose('key-to-string', key);
      return;
    }
    this.leaves.lose('key-to-string', key);
    const { base, length } = context.plainJson(out, copy);
    context.chargeCopy(length);
    const address = context.workspace.allocate(length);
    context.workspace.bytes.copyWithin(address, base, base + length);
    out.retract(copy);
    out.addLeaf(Kind.STRING, address, length);
  }

  private refuseDeepKey(slot: number): void {
    if (this.keyDepth <= MAX_KEY_NESTING) return;
    throw this.context.refusal(
      `Keys are nested in keys more than ${MAX_KEY_NESTING} deep`,
      this.source,
      slot,
      'too-deep',
    );
  }

  private finish(frame: Frame): void {
    if (frame.step === Step.KEY_TEXT) {
      this.endKeyText(frame);
      return;
    }
    if (frame.step === Step.SHARED) {
      this.cutter?.leave(frame.source);
      return;
    }
    if (frame.step === Step.MEMBERS_TO_HASH) closeSet(this.out);
    else this.out.close();
    if (frame.keysChanged && this.out.kind(frame.copy) !== Kind.ARRAY) this.refuseCollision(frame);
  }

  private refuseCollision({ source: container, copy, step, listed }: Frame): void {
    const { source, out } = this;
    if (out.count(copy) > 2) this.refuseDeepKey(container);
    const position = findCollision(out, copy, this.leaves.holds.keyEquality);
    if (position < 0) return;
    const isMap = out.kind(copy) === Kind.MAP;
    const text = keyToken(out, out.children(copy)[isMap ? position * 2 : position], 256);
    const what = step === Step.ENTRIES || step === Step.PROPERTIES ? 'key' : 'member of a set';
    const reason = `Two values would become the same ${what}${text === undefined ? '' : `, ${quote(text)}`}`;
    const at = step === Step.ENTRIES ? (listed ?? source.children(container))[position * 2] : container;
    throw this.context.refusal(reason, source, at, 'key-collision');
  }
}
