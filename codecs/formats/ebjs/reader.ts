import { Cost } from '../../core/base/budget.js';
import { IntList } from '../../core/base/int-list.js';
import { jsRegexpVariant } from '../../core/base/regexp.js';
import { lastIndexIn } from '../../core/base/sorted.js';
import { TYPED_ARRAYS } from '../../core/base/typed-array.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind, MapStyle } from '../../core/tape/layout.js';
import { type CustomLabels, customLabels, LABELLED } from './custom.js';
import { BLOB_FIELDS, FILE_FIELDS, FILE_TAGS, type Fields } from './files.js';
import type { EbjsOptions } from './options.js';
import { pairMaps } from './pairing.js';
import { Label, LIVE_LABELS, REGEXP_LETTERS, readNumber, Ticks, TYPED_ARRAY_LABELS, ticksOf, Width } from './wire.js';

class Reader {
  private readonly custom: CustomLabels;
  /** Mirrors the counter of the reference implementation, by which a reference identifies its target. See `Ticks`. */
  private counter = 0;
  /** For each labelled value so far: the counter when it began, and its slot. */
  private readonly counters = new IntList();
  private readonly slots = new IntList();
  /**
   * The custom types that may still be open, innermost last: the slot of each one's array, and the labels of its items.
   */
  private readonly customArrays: { slot: number; items: readonly number[] }[] = [];
  private needsPairing = false;

  constructor(
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context<EbjsOptions>,
  ) {
    this.custom = customLabels(context.options);
  }

  read(): void {
    const { input, tape } = this;
    const { depth, length: root } = tape;
    this.value();
    while (tape.closeFilled(depth) > depth) {
      const { parent } = tape;
      if (tape.kind(parent) === Kind.MAP) this.beforeValueIn(parent);
      const label = this.customArrays.length === 0 ? undefined : this.nextCustomItem(parent);
      if (label === undefined || label === LABELLED) {
        this.value();
      } else {
        input.beginValue();
        this.payload(label);
      }
    }
    if (this.needsPairing) pairMaps(tape, root, this.context);
  }

  /** Returns the label of the next item if `parent` is the array of a custom type. */
  private nextCustomItem(parent: number): number | undefined {
    const { customArrays } = this;
    // Every container that began after the innermost open one is closed.
    while (customArrays.length > 0 && customArrays[customArrays.length - 1].slot > parent) customArrays.pop();
    const innermost = customArrays.at(-1);
    return innermost?.slot === parent ? innermost.items[this.tape.siblings] : undefined;
  }

  private beforeValueIn(map: number): void {
    const { tape } = this;
    if (tape.variant(map) === MapStyle.PLAIN) {
      this.input.beginValue();
      this.string();
      this.counter += Ticks.KEY_OR_LIST;
    } else if (tape.siblings * 2 === ~tape.word(map, 2)) {
      this.beginMapValues(tape.siblings);
    }
  }

  private beginMapValues(keys: number): void {
    this.input.beginValue();
    const values = this.count();
    if (values !== keys) throw this.input.malformed(`a Map has ${keys} keys but ${values} values`);
    this.counter += Ticks.KEY_OR_LIST;
  }

  private value(): void {
    const { counter } = this;
    const slot = this.tape.length;
    this.input.beginValue();
    this.counter += Ticks.LABEL;
    this.payload(readNumber(this.input));
    this.counters.push(counter);
    this.slots.push(slot);
  }

  private payload(label: number): void {
    const { input, tape } = this;
    this.counter += ticksOf(label);
    switch (label) {
      case Label.STRING:
        this.string();
        break;
      case Label.NUMBER:
        this.number();
        break;
      case Label.OBJECT:
        tape.open(Kind.MAP, MapStyle.PLAIN, input.checkCount(this.count(), 2) * 2);
        break;
      case Label.ARRAY:
      case Label.SET:
        tape.open(label === Label.ARRAY ? Kind.ARRAY : Kind.SET, 0, input.checkCount(this.count()));
        break;
      case Label.BOOLEAN:
        tape.addBoolean(Boolean(readNumber(input)));
        break;
      case Label.NULL:
        tape.addNull();
        break;
      case Label.UNDEFINED:
        tape.addUndefined();
        break;
      case Label.REFERENCE:
        this.reference();
        break;
      case Label.DATE:
        tape.addDate(readNumber(input));
        break;
      case Label.REGEXP:
        this.regexp();
        break;
      case Label.ARRAY_BUFFER:
      case Label.UINT8_ARRAY:
      case Label.UINT8_CLAMPED_ARRAY:
      case Label.BUFFER:
        this.bytes();
        break;
      case Label.MAP:
        this.map();
        break;
      default:
        if (ticksOf(label) === 0) this.customValue(label);
        else if (label <= Label.LAST_ERROR) this.error(label);
        else if (FILE_TAGS.has(label)) this.files(label);
        else this.typedArray(TYPED_ARRAY_LABELS.indexOf(label));
    }
  }

  private count(): number {
    const start = this.input.position;
    const count = readNumber(this.input);
    if (count >= 0 && Number.isInteger(count)) return count;
    throw this.input.malformed(`${count} is no count or length`, start);
  }

  private number(): void {
    const width = this.input.peek();
    const value = readNumber(this.input);
    if (width === Width.FLOAT32 || width === Width.FLOAT64) this.tape.addFloat(value);
    else this.tape.addInteger(value);
  }

  private string(kind = Kind.STRING): void {
    const length = this.count();
    this.tape.addLeaf(kind, this.input.takeUtf8(length), length);
  }

  private bytes(): void {
    const length = this.count();
    this.tape.addLeaf(Kind.BYTES, this.input.take(length), length);
  }

  private typedArray(type: number): void {
    const length = this.count();
    const { name, BYTES_PER_ELEMENT } = TYPED_ARRAYS[type];
    if (length % BYTES_PER_ELEMENT !== 0) throw this.input.malformed(`no ${name} has ${length} bytes`);
    this.tape.addLeaf(Kind.TYPED_ARRAY, this.input.take(length), length, type);
  }

  private reference(): void {
    const { counters } = this;
    const wanted = readNumber(this.input);
    const index = lastIndexIn(counters.items, wanted, counters.length);
    if (index < 0) throw this.input.malformed(`a reference names slot ${wanted}, where no value began`);
    this.tape.addReference(this.slots.get(index));
  }

  /** num flags, str source, num lastIndex */
  private regexp(): void {
    const { input, tape } = this;
    const flags = this.count();
    if (flags >= 1 << REGEXP_LETTERS.length) throw input.malformed(`a regexp has the unknown flags ${flags}`);
    this.context.budget.charge(Cost.RARE_VALUE);
    const letters = [...REGEXP_LETTERS].filter((_, bit) => flags & (1 << bit)).join('');
    const slot = tape.open(Kind.REGEXP, jsRegexpVariant(letters), 1);
    this.string();
    if (readNumber(input) !== 0) this.context.lose('regexp-flags-dropped', tape, slot);
  }

  /** str name, str message */
  private error(label: number): void {
    this.tape.open(Kind.ERROR, label - Label.ERROR, 3);
    this.string(Kind.SYMBOL);
    this.tape.addText('message', Kind.SYMBOL);
    this.string();
  }

  private map(): void {
    const keys = this.input.checkCount(this.count(), 2);
    this.tape.open(Kind.MAP, MapStyle.KEYED, keys * 2);
    if (keys === 0) this.beginMapValues(0);
    this.needsPairing ||= keys > 1;
  }

  private files(label: number): void {
    const { tape } = this;
    tape.open(Kind.TAG, 0, 2);
    tape.addText(FILE_TAGS.get(label) ?? '');
    if (label !== Label.FILE_LIST) {
      this.file(label === Label.BLOB ? BLOB_FIELDS : FILE_FIELDS);
      return;
    }
    const count = this.input.checkCount(this.count());
    this.counter += count * Ticks.LISTED_FILE;
    tape.open(Kind.ARRAY, 0, count);
    for (let done = 0; done < count; done++) {
      this.input.beginValue();
      this.file(FILE_FIELDS);
    }
  }

  private file(fields: Fields): void {
    const { tape } = this;
    tape.open(Kind.MAP);
    for (const [name, [kind]] of fields) {
      tape.addText(name);
      if (kind === Kind.STRING) {
        this.string();
      } else if (kind === Kind.INT) {
        this.number();
      } else if (readNumber(this.input)) {
        tape.addNull();
      } else {
        this.counter += Ticks.BLOB_BYTES;
        this.bytes();
      }
    }
    tape.close();
  }

  private customValue(label: number): void {
    const { input, tape } = this;
    const items = this.custom.get(label);
    if (items === undefined) {
      const live = LIVE_LABELS.get(label);
      if (live !== undefined) throw input.malformed(`the label ${label}, ${live}, needs a live connection`);
      const advice = { action: 'set-option', option: 'ebjs', goal: "to declare an application's own label" } as const;
      throw input.malformedWithAdvice(`the label ${label} is unknown`, advice);
    }
    this.counter += Ticks.CUSTOM;
    tape.open(Kind.TAG, 0, 2);
    tape.addInteger(label);
    if (items === null) tape.addNull();
    else this.customArrays.push({ slot: tape.open(Kind.ARRAY, 0, items.length), items });
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context<EbjsOptions>): void {
  new Reader(input, tape, context).read();
}
