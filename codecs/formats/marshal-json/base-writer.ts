// The base class of the prefixed and the typed writer. Each fills a tape of plain JSON, which the JSON writer prints.

import { isAscii } from 'node:buffer';
import { quote } from '../../core/base/errors.js';
import type { LossName } from '../../core/base/losses.js';
import { RubyFlag } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Descent } from '../../core/tape/descent.js';
import { BytesStyle, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { findCollision } from '../../core/transform/lowering/keys.js';
import { recogniseRubyValue } from '../../core/transform/ruby/recognise.js';
import { writeJson } from '../json/writer.js';
import { fieldNamed, MAX_KEY_NESTING, REGEXP_LETTERS } from './names.js';
import type { MarshalJsonOptions } from './options.js';

const FIXNUM_LIMIT = 2 ** 30;

export abstract class BaseWriter {
  readonly json: TapeBuilder;
  private readonly constants = new Map<string, number>();
  private keyOutput: Output | undefined = undefined;
  private keyDepth = 0;

  constructor(
    protected readonly source: Tape,
    protected readonly context: Context<MarshalJsonOptions>,
  ) {
    this.json = context.newTape();
    // The source is already within `maxDepth`, and both forms write one level of it as several levels of JSON.
    this.json.maxDepth = Infinity;
  }

  /** Appends the value, or returns a Descent that will append it. */
  abstract value(slot: number): Descent | undefined;

  protected lose(name: LossName, slot: number): void {
    this.context.lose(name, this.source, slot);
  }

  /** Appends one of the format's fixed strings, such as `__type`. Each is stored in the workspace only once. */
  protected keyword(text: string): void {
    const address = this.constants.get(text) ?? this.json.workspace.storeText(text);
    this.constants.set(text, address);
    this.json.addLeaf(Kind.STRING, address, text.length);
  }

  protected text(text: string): void {
    this.context.chargeCopy(text.length);
    this.json.addText(text);
  }

  /** Turns a leaf that was appended earlier into this ASCII text. */
  protected replaceByText(slot: number, ascii: string): void {
    const { json } = this;
    json.setWord(slot, 0, Kind.STRING);
    json.setWord(slot, 1, ascii.length);
    json.setWord(slot, 2, json.workspace.storeText(ascii));
  }

  protected copyAsString(slot: number): void {
    this.json.addLeaf(Kind.STRING, this.source.address(slot), this.source.byteLength(slot));
  }

  protected isUtf8(slot: number): boolean {
    return this.source.workspace.isUtf8(this.source.address(slot), this.source.byteLength(slot));
  }

  /**
   * Returns the text of a class reference or a regexp's source. These cannot be written as bytes, so they must be
   * UTF-8.
   */
  protected textOf(slot: number): string {
    if (this.isUtf8(slot)) return this.source.text(slot);
    throw this.context.refusal('marshal-json holds names and regexps only as UTF-8', this.source, slot);
  }

  protected *items(slot: number): Descent {
    const { source } = this;
    this.json.open(Kind.ARRAY);
    for (let item = slot + 1, end = source.after(slot); item < end; item = source.after(item)) {
      const work = this.value(item);
      if (work !== undefined) yield work;
    }
    this.json.close();
  }

  protected byteArray(slot: number): void {
    const { json, source } = this;
    if (source.kind(slot) !== Kind.BYTES) this.lose('string-to-bytes', slot);
    json.open(Kind.ARRAY);
    for (let at = source.address(slot), end = at + source.byteLength(slot); at < end; at++) {
      json.addInteger(source.workspace.bytes[at]);
    }
    json.close();
  }

  /** Whether a STRING, BYTES or FOREIGN_STRING is written as text under the option `stringMode`. */
  protected isText(slot: number): boolean {
    const { source } = this;
    const mode = this.context.options.stringMode;
    if (source.kind(slot) !== Kind.BYTES) return mode !== 'binary';
    return mode === 'utf8' && source.variant(slot) === BytesStyle.UNLABELLED && this.isUtf8(slot);
  }

  protected isFixnum(slot: number): boolean {
    const value = this.source.kind(slot) === Kind.INT ? this.source.integer(slot) : Infinity;
    return value >= -FIXNUM_LIMIT && value < FIXNUM_LIMIT;
  }

  /**
   * Returns a regexp's flag letters, and reports anything else as a loss. The reader restores a source as US-ASCII if
   * it can, and otherwise as UTF-8 with FIXED_ENCODING.
   */
  protected regexpLetters(slot: number): string {
    const { source } = this;
    const kept = REGEXP_LETTERS.filter(([, flag]) => source.variant(slot) & flag);
    const ascii = isAscii(source.bytes(slot + 1));
    const restored = kept.reduce((flags: number, [, flag]) => flags | flag, ascii ? 0 : RubyFlag.FIXED_ENCODING);
    if (source.variant(slot) !== restored) this.lose('regexp-flags-dropped', slot);
    if (!ascii && source.kind(slot + 1) === Kind.BYTES) this.lose('bytes-to-string', slot);
    return kept.map(([letter]) => letter).join('');
  }

  /** The name of an OBJECT's field under `instanceVarPrefix`. */
  protected fieldName(object: number, name: number): string {
    const prefix = this.context.options.instanceVarPrefix;
    const own = this.source.text(name);
    const shown = prefix !== undefined && own.startsWith('@') ? prefix + own.slice(1) : own;
    if (fieldNamed(shown, prefix, this.source.textIs(object + 1, 'Range')) !== own) {
      this.lose('variable-renamed', name + 1);
    }
    return shown;
  }

  protected dropVariables(slot: number): void {
    if (this.source.count(slot) === 1) return;
    this.lose('variables-dropped', slot);
    const value = recogniseRubyValue(this.source, slot);
    if (value?.kind !== Kind.TIME) return;
    if (value.time.offset) this.lose('time-offset-dropped', slot);
    if (value.time.nanoseconds % 1000 !== 0) this.lose('time-precision', slot);
  }

  /** Appends a member name: `prefix` and the compact JSON of what `emit` appends. */
  protected *jsonKey(prefix: string, key: number, emit: () => Descent | undefined): Descent {
    const { json, context } = this;
    if (++this.keyDepth > MAX_KEY_NESTING) {
      throw context.refusal(`Keys are nested in keys more than ${MAX_KEY_NESTING} deep`, this.source, key, 'too-deep');
    }
    const first = json.length;
    const work = emit();
    if (work !== undefined) yield work;
    this.keyDepth--;
    this.keyOutput ??= context.newOutput();
    this.keyOutput.length = 0;
    this.keyOutput.text(prefix);
    writeJson(json, first, this.keyOutput, 0);
    json.retract(first);
    // A key of shared values can be hundreds of megabytes long, so it never becomes a JavaScript string.
    const { base, length } = this.keyOutput;
    context.chargeCopy(length);
    const address = json.workspace.allocate(length);
    json.workspace.bytes.copyWithin(address, base, base + length);
    json.addLeaf(Kind.STRING, address, length);
  }

  /** Closes a JSON object whose member names came from the value in `slot`. */
  protected closeMembers(slot: number): void {
    const { json } = this;
    const map = json.parent;
    json.close();
    const position = findCollision(json, map);
    if (position < 0) return;
    const name = quote(json.text(json.children(map)[position * 2]));
    throw this.context.refusal(`Two values would become the same key, ${name}`, this.source, slot, 'key-collision');
  }
}
