import { Cost } from '../../core/base/budget.js';
import { regexpLetters } from '../../core/base/regexp.js';
import { millisecondsOf } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { KINDS } from '../../core/tape/kinds.js';
import { FIRST_CONTAINER, Flag, Kind, MapStyle } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { SlotMap } from '../../core/tape/slot-map.js';
import type { Tape } from '../../core/tape/tape.js';
import { customLabels, LABELLED } from './custom.js';
import { fileLabelOf } from './files.js';
import type { EbjsOptions } from './options.js';
import { Label, REGEXP_LETTERS, Ticks, TYPED_ARRAY_LABELS, ticksOf, writeFloat, writeWhole } from './wire.js';

const LABELS: number[] = [];
LABELS[Kind.NULL] = Label.NULL;
LABELS[Kind.UNDEFINED] = Label.UNDEFINED;
LABELS[Kind.FALSE] = LABELS[Kind.TRUE] = Label.BOOLEAN;
LABELS[Kind.INT] = LABELS[Kind.FLOAT] = Label.NUMBER;
LABELS[Kind.TIME] = Label.DATE;
LABELS[Kind.STRING] = Label.STRING;
LABELS[Kind.BYTES] = Label.BUFFER;
LABELS[Kind.ARRAY] = Label.ARRAY;
LABELS[Kind.SET] = Label.SET;
LABELS[Kind.REGEXP] = Label.REGEXP;

/** A Map's keys are written before its values, so a shared node is written at its first occurrence in that order. */
class Writer {
  private counter = 0;
  /** The counter at the start of each shared node, keyed by slot. */
  private readonly counters = new SlotMap();

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context<EbjsOptions>,
  ) {}

  value(node: number): Descent | undefined {
    const { tape, output } = this;
    const slot = tape.resolve(node);
    if (tape.kind(slot) >= FIRST_CONTAINER) this.context.budget.charge(Cost.VALUE);
    if (tape.has(slot, Flag.SHARED)) {
      const earlier = this.counters.get(slot);
      if (earlier !== undefined) {
        output.u8(Label.REFERENCE);
        writeWhole(output, earlier);
        this.counter += Ticks.LABEL + ticksOf(Label.REFERENCE);
        return undefined;
      }
      this.counters.set(slot, this.counter);
    }
    const label = this.labelOf(slot);
    writeWhole(output, label);
    this.counter += Ticks.LABEL;
    return this.payload(slot, label);
  }

  private labelOf(slot: number): number {
    const { tape } = this;
    const kind = tape.kind(slot);
    switch (kind) {
      case Kind.MAP:
        return this.isObject(slot) ? Label.OBJECT : Label.MAP;
      case Kind.ERROR:
        return Label.ERROR + tape.variant(slot);
      case Kind.TYPED_ARRAY:
        return TYPED_ARRAY_LABELS[tape.variant(slot)] as number;
      case Kind.TAG:
        return fileLabelOf(tape, slot) ?? Number(tape.integer(slot + 1));
      default:
        return LABELS[kind];
    }
  }

  private isObject(map: number): boolean {
    const { tape } = this;
    for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      if (tape.kind(key) !== Kind.STRING) return false;
    }
    return tape.variant(map) === MapStyle.PLAIN;
  }

  private payload(slot: number, label: number): Descent | undefined {
    const { tape, output } = this;
    const kind = tape.kind(slot);
    this.counter += ticksOf(label);
    switch (kind) {
      case Kind.STRING:
      case Kind.BYTES:
      case Kind.TYPED_ARRAY:
        this.sized(slot);
        break;
      case Kind.INT:
      case Kind.FLOAT:
        this.number(slot);
        break;
      case Kind.FALSE:
      case Kind.TRUE:
        output.u8(kind === Kind.TRUE ? 1 : 0);
        break;
      case Kind.MAP:
        return label === Label.OBJECT ? this.object(slot) : this.map(slot);
      case Kind.ARRAY:
      case Kind.SET:
        return this.list(slot + 1, tape.count(slot), false);
      case Kind.TIME:
        writeWhole(output, millisecondsOf(tape.time(slot)));
        break;
      case Kind.REGEXP:
        this.regexp(slot);
        break;
      case Kind.ERROR:
        this.error(slot);
        break;
      case Kind.TAG:
        if (ticksOf(label) === 0) return this.custom(slot + 2, label);
        this.files(slot + 2);
    }
    return undefined;
  }

  private sized(slot: number): void {
    const length = this.tape.byteLength(slot);
    writeWhole(this.output, length);
    this.output.copy(this.tape.address(slot), length);
  }

  private number(slot: number): void {
    if (this.tape.kind(slot) === Kind.FLOAT) writeFloat(this.output, this.tape.float(slot));
    else writeWhole(this.output, Number(this.tape.integer(slot)));
  }

  private *object(map: number): Descent {
    const { tape } = this;
    writeWhole(this.output, tape.count(map) >> 1);
    for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      this.sized(key);
      this.counter += Ticks.KEY_OR_LIST;
      const inner = this.value(key + 1);
      if (inner !== undefined) yield inner;
    }
  }

  private *map(map: number): Descent {
    const entries = this.tape.count(map) >> 1;
    yield this.list(map + 1, entries, true);
    this.counter += Ticks.KEY_OR_LIST;
    yield this.list(entries === 0 ? map : this.tape.after(map + 1), entries, true);
  }

  private *list(first: number, count: number, everyOther: boolean): Descent {
    const { tape } = this;
    writeWhole(this.output, count);
    for (let slot = first, left = count; left > 0; left--) {
      const inner = this.value(slot);
      if (inner !== undefined) yield inner;
      slot = tape.after(slot);
      if (everyOther && left > 1) slot = tape.after(slot);
    }
  }

  private regexp(slot: number): void {
    this.context.budget.charge(Cost.RARE_VALUE);
    const letters = [...regexpLetters(this.tape.variant(slot))];
    this.output.u8(letters.reduce((flags, letter) => flags | (1 << REGEXP_LETTERS.indexOf(letter)), 0));
    this.sized(slot + 1);
    // The lastIndex.
    this.output.u8(0);
  }

  private error(slot: number): void {
    const { tape } = this;
    let message = -1;
    for (let name = slot + 2, end = tape.after(slot); name < end; name = tape.after(name + 1)) {
      if (message < 0 && tape.textIs(name, 'message') && tape.kind(name + 1) === Kind.STRING) message = name + 1;
      else this.context.lose('property-dropped', tape, name + 1);
    }
    this.sized(slot + 1);
    if (message < 0) this.output.u8(0);
    else this.sized(message);
  }

  private files(value: number): void {
    const { tape, output } = this;
    const isList = tape.kind(value) === Kind.ARRAY;
    if (isList) writeWhole(output, tape.count(value));
    for (const file of isList ? tape.children(value) : [value]) {
      const bytes = tape.after(file) - 1;
      for (let field = file + 2; field < bytes; field += 2) {
        if (tape.kind(field) === Kind.STRING) this.sized(field);
        else this.number(field);
      }
      const isOpen = tape.kind(bytes) !== Kind.NULL;
      output.u8(isOpen ? 0 : 1);
      if (isOpen) this.sized(bytes);
      this.counter += (isList ? Ticks.LISTED_FILE : 0) + (isOpen ? Ticks.BLOB_BYTES : 0);
    }
  }

  private *custom(value: number, label: number): Descent {
    const { tape, context } = this;
    const items = customLabels(context.options).get(label);
    const fits = items
      ? tape.kind(value) === Kind.ARRAY && tape.count(value) === items.length
      : tape.kind(value) === Kind.NULL;
    if (!fits || tape.has(value, Flag.SHARED)) {
      const needed = items ? `an array of its own with ${items.length} items` : 'null, as it is a constant';
      throw context.refusal(`The ebjs label ${label} needs ${needed}`, tape, value, 'schema-mismatch');
    }
    this.counter += Ticks.CUSTOM;
    let slot = value + 1;
    for (const item of items ?? []) {
      const inner = item === LABELLED ? this.value(slot) : this.unlabelled(slot, item, label);
      if (inner !== undefined) yield inner;
      slot = tape.after(slot);
    }
  }

  /** Writes an item without its label. Such an item can be neither a reference nor the target of one. */
  private unlabelled(slot: number, item: number, label: number): Descent | undefined {
    const { tape, context } = this;
    if (this.labelOf(slot) === item && !tape.has(slot, Flag.SHARED)) return this.payload(slot, item);
    const found = `${tape.has(slot, Flag.SHARED) ? 'shared ' : ''}${KINDS[tape.kind(slot)].name}`;
    throw context.refusal(
      `This ${found} is not the item that the ebjs label ${label} declares`,
      tape,
      slot,
      'schema-mismatch',
    );
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context<EbjsOptions>): void {
  runDescent(new Writer(tape, output, context).value(root));
}
