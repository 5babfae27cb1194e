// When two keys are the same key. A key's number comes from its signature: its kind and details, and then the numbers
// of its parts. So a shared part is looked at once, however often it occurs.
import { isAscii } from 'node:buffer';
import { Cost } from '../../base/budget.js';
import { formatTime } from '../../base/time.js';
import { type Descent, runDescent } from '../../tape/descent.js';
import type { KeyEquality } from '../../tape/document.js';
import { KINDS, languageOf } from '../../tape/kinds.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Flag, IntegerStyle, Kind } from '../../tape/layout.js';
import { SlotMap } from '../../tape/slot-map.js';
import type { Tape } from '../../tape/tape.js';
import { decimalDump } from '../ruby/numbers.js';
import { isInstance, isString, isSymbol } from '../ruby/parts.js';
import { recogniseRubyValue } from '../ruby/recognise.js';
import type { RubyText, RubyTime } from '../ruby/value.js';
import type { Interner } from './interner.js';
import { isHashOfClass } from './symbol-keys.js';

/** These begin the signatures that are not of a Kind. */
const IDENTITY = -1;
const ENTRY = -2;
/** Ruby compares these by their parts. It compares other objects by identity, unless their class says otherwise. */
const RUBY_STRUCTURES = new Set([Kind.ARRAY, Kind.MAP, Kind.SET, Kind.REGEXP, Kind.STRUCT]);
const RUBY_COMPOSITES = ['Range', 'Complex', 'OpenStruct'];
/** Text in these has other bytes than ASCII has. */
const WIDE_ENCODING = /^UTF-(16|32)/;
const VARIANT_MATTERS = new Set([Kind.SIMPLE, Kind.EXTENSION, Kind.TYPED_ARRAY, Kind.REGEXP]);

const floatBits = new Float64Array(1);
const floatWords = new Int32Array(floatBits.buffer);

function isRubyStructure(tape: Tape, slot: number): boolean {
  const kind = tape.kind(slot);
  if (kind !== Kind.OBJECT && kind !== Kind.DUMPED_VALUE) return RUBY_STRUCTURES.has(kind);
  return RUBY_COMPOSITES.some((name) => isInstance(tape, slot, kind, name));
}

function isAsciiString(tape: Tape, slot: number): boolean {
  const isWide = tape.kind(slot) === Kind.FOREIGN_STRING && WIDE_ENCODING.test(tape.encoding(slot));
  return isString(tape, slot) && !isWide && isAscii(tape.bytes(slot));
}

export class KeyNumbers {
  /** The number of each shared container. While its parts are being numbered, that is the number of its identity. */
  private shared: SlotMap | undefined = undefined;
  /** The number that the latest step found. */
  private result = 0;
  private key = 0;

  constructor(
    private readonly tape: Tape,
    private readonly interner: Interner,
    private readonly equality: KeyEquality | undefined,
  ) {}

  of(key: number): number {
    this.key = key;
    runDescent(this.visit(key));
    return this.result;
  }

  /** Sets `result`, or returns a Descent that will. */
  private visit(node: number): Descent | undefined {
    const { tape, equality } = this;
    const target = tape.resolve(node);
    // Ruby ignores a value's subclass, modules and variables.
    const slot = equality === 'ruby' ? tape.content(target) : target;
    const kind = tape.kind(slot);
    if (equality === 'javascript' || equality === 'javascript-bigint') this.result = this.inJavaScript(slot, kind);
    else if (equality === 'python' && kind < FIRST_CONTAINER) this.result = this.inPython(slot, kind);
    else if (kind < FIRST_CONTAINER) this.result = this.leaf(slot, kind);
    else if (equality === 'ruby') return this.inRuby(target, slot, kind);
    else if (target === node) return this.parts(slot, this.head(slot, kind), 1);
    // Without a language, a link equals only a link to the same place: outside the key, or at the same position in it.
    else this.result = this.interner.ofWords([Kind.REFERENCE, target < this.key ? target : this.key - target - 1]);
    return undefined;
  }

  private head(slot: number, kind: Kind): number[] {
    return [kind, VARIANT_MATTERS.has(kind) ? this.tape.variant(slot) : languageOf(this.tape, slot)];
  }

  private identity(slot: number): number {
    return this.interner.ofWords([IDENTITY, slot]);
  }

  private float(value: number): number {
    // Ruby and Python tell NaNs apart by identity, but a reader may well return the same object for each.
    if (Number.isNaN(value)) return this.interner.ofWords([Kind.FLOAT]);
    // Each of the languages takes -0.0 for 0.0 in a key.
    floatBits[0] = this.equality !== undefined && value === 0 ? 0 : value;
    return this.interner.ofWords([Kind.FLOAT, floatWords[0], floatWords[1]]);
  }

  private leaf(slot: number, kind: Kind): number {
    const { tape, interner } = this;
    if (kind === Kind.FLOAT) return this.float(tape.float(slot));
    if (kind === Kind.DECIMAL && this.equality === 'ruby') return this.rubyValue(slot, { kind, text: tape.text(slot) });
    if (kind === Kind.TIME) return interner.ofWords([kind, tape.word(slot, 1), tape.word(slot, 2), tape.word(slot, 3)]);
    if (KINDS[kind].countsAs === 'numbers' && kind < FIRST_WITH_BYTES)
      return interner.ofWords([kind, tape.word(slot, 2), tape.word(slot, 3)]);
    if (kind < FIRST_WITH_BYTES) return interner.ofWords(this.head(slot, kind));
    const bytes = interner.ofBytes(tape.address(slot), tape.byteLength(slot));
    // In Ruby, ASCII text is the same string whatever its encoding is called.
    if (kind === Kind.STRING || (this.equality === 'ruby' && isAsciiString(tape, slot)))
      return interner.ofWords([Kind.STRING, bytes]);
    const isForeign = kind === Kind.FOREIGN_STRING || kind === Kind.FOREIGN_SYMBOL;
    const signature = isForeign
      ? [kind, interner.ofBytes(tape.word(slot, 3), tape.variant(slot))]
      : this.head(slot, kind);
    signature.push(bytes);
    return interner.ofWords(signature);
  }

  /** For a language in which an integer equals the float of the same value. */
  private integer(slot: number): number {
    const value = this.tape.integer(slot);
    const nearest = Number(value);
    const isExact = typeof value === 'number' || (Number.isFinite(nearest) && BigInt(nearest) === value);
    return isExact ? this.float(nearest) : this.leaf(slot, this.tape.kind(slot));
  }

  /** `==`: True, 1 and 1.0 are one key. */
  private inPython(slot: number, kind: Kind): number {
    if (kind === Kind.TRUE || kind === Kind.FALSE) return this.float(kind === Kind.TRUE ? 1 : 0);
    return this.tape.isInteger(slot) ? this.integer(slot) : this.leaf(slot, kind);
  }

  /** SameValueZero: there is one type of number, and an object equals only itself. */
  private inJavaScript(slot: number, kind: Kind): number {
    const { tape } = this;
    if (kind === Kind.INT || kind === Kind.UINT) {
      const style = tape.variant(slot);
      if (this.equality === 'javascript') return this.integer(slot);
      if (style === IntegerStyle.LONG || style === IntegerStyle.UNSIGNED_LONG) return this.identity(slot);
      if (style === IntegerStyle.PLAIN && typeof tape.integer(slot) === 'number') return this.integer(slot);
    }
    const isPrimitive = kind <= Kind.UNDEFINED || kind === Kind.STRING || kind === Kind.BIG_INTEGER;
    return isPrimitive ? this.leaf(slot, kind) : this.identity(slot);
  }

  /** `eql?`. `outermost` is the container with its annotations. */
  private inRuby(outermost: number, slot: number, kind: Kind): Descent | undefined {
    const { tape } = this;
    const known = this.shared?.get(outermost);
    const value = known === undefined ? recogniseRubyValue(tape, slot) : undefined;
    if (known !== undefined) this.result = known;
    else if (value === undefined && !isRubyStructure(tape, slot)) this.result = this.identity(slot);
    else if (value === undefined) return this.rubyStructure(outermost, slot, kind);
    else if (value.kind === Kind.SET) return this.rubyStructure(outermost, value.map, Kind.SET);
    // The tape's time lacks this one's fraction of a nanosecond.
    else if (value.dropped?.includes('time-precision')) return this.rubyStructure(outermost, outermost, kind);
    else this.result = this.rubyValue(slot, value);
    return undefined;
  }

  private rubyValue(slot: number, value: RubyTime | RubyText): number {
    const { tape, interner } = this;
    if (value.kind === Kind.DECIMAL) return interner.ofWords([value.kind, interner.ofText(decimalDump(value.text, 0))]);
    if (value.kind !== Kind.TIME) return interner.ofWords([value.kind, interner.ofText(value.text)]);
    // A DateTime is no Time, but a Date.
    const kind = isSymbol(tape, slot + 1, 'DateTime') ? Kind.DATE : Kind.TIME;
    const text = formatTime({ ...value.time, offset: undefined }).replace('T00:00:00Z', '');
    return interner.ofWords([kind, interner.ofText(text)]);
  }

  private *rubyStructure(outermost: number, slot: number, kind: Kind): Descent {
    const { tape } = this;
    const isShared = tape.has(outermost, Flag.SHARED);
    if (isShared) this.shared = (this.shared ?? new SlotMap()).set(outermost, this.identity(slot));
    const isByIdentity = tape.kind(slot) === Kind.MAP && tape.count(slot) > 0 && isHashOfClass(tape, slot, 'Hash');
    if (isByIdentity) this.result = this.identity(slot);
    else yield this.parts(slot, this.head(slot, kind), tape.kind(slot) === Kind.MAP ? 2 : 1);
    if (isShared) this.shared?.set(outermost, this.result);
  }

  /** Numbers a container from its children. With a `stride` of 2 they are pairs. Pairs and members have no order. */
  private *parts(container: number, head: number[], stride: 1 | 2): Descent {
    const { tape, interner } = this;
    const { budget } = tape.workspace;
    budget.charge(Cost.RARE_VALUE);
    const numbers: number[] = [];
    let key = -1;
    for (const child of tape.children(container)) {
      const inner = this.visit(child);
      if (inner !== undefined) yield inner;
      if (stride === 2 && key < 0) {
        key = this.result;
        continue;
      }
      numbers.push(stride === 2 ? interner.ofWords([ENTRY, key, this.result]) : this.result);
      key = -1;
    }
    if (stride === 2 || tape.kind(container) === Kind.SET) numbers.sort((left, right) => left - right);
    this.result = interner.ofWords(head.concat(numbers));
  }
}
