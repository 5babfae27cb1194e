// The base class of the prefixed and the typed reader. Each walks a tape of plain JSON and appends the values that it
// represents.

import { isAscii } from 'node:buffer';
import { CodecError, type CodecErrorCode, categoryOf } from '../../core/base/errors.js';
import { RubyFlag, rubyRegexpVariant } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Descent } from '../../core/tape/descent.js';
import { Input } from '../../core/tape/input.js';
import { BytesStyle, Kind, StringStyle } from '../../core/tape/layout.js';
import { pointerTo } from '../../core/tape/pointer.js';
import { withoutRepeatedKeys } from '../../core/transform/lowering/keys.js';
import { read as readJson } from '../json/reader.js';
import { fieldNamed, MAX_KEY_NESTING } from './names.js';
import type { MarshalJsonOptions } from './options.js';

const BYTE_VALUES = 256;

export abstract class BaseReader {
  /** Slots from this index on are not part of the document: they were parsed from the text of a key. */
  private readonly documentEnd: number;
  /** The member names being read as JSON, outermost first. */
  private readonly keys: number[] = [];

  constructor(
    protected readonly json: TapeBuilder,
    protected readonly out: TapeBuilder,
    protected readonly context: Context<MarshalJsonOptions>,
  ) {
    this.documentEnd = json.length;
  }

  /** Appends what the JSON value represents, or returns a Descent that will append it. */
  abstract value(slot: number): Descent | undefined;

  /** Tells the inspector that the next nodes come from this JSON value. */
  protected at(slot: number): void {
    if (slot < this.documentEnd) this.out.derivingFrom(this.json, slot);
  }

  /** Returns an error whose pointer refers to the JSON, not to the value that it represents. */
  protected malformed(cause: string, slot: number, code: CodecErrorCode = 'malformed'): CodecError {
    const pointer = pointerTo(this.json, this.keys[0] ?? slot);
    return new CodecError(code, `Invalid marshal-json: ${cause}`, { pointer });
  }

  /** Returns the slots of an object's names and values. If a name is repeated, the last one wins. */
  protected membersOf(map: number): number[] {
    const listed = withoutRepeatedKeys(this.context, this.json, map);
    return listed === undefined ? this.json.children(map) : Array.from(listed);
  }

  /** Returns the values of the named members, and reports any other member as a loss. */
  protected pick(map: number, names: readonly string[]): (number | undefined)[] {
    const { json } = this;
    const members = this.membersOf(map);
    const values = new Array<number | undefined>(names.length).fill(undefined);
    for (let at = 0; at < members.length; at += 2) {
      const index = names.findIndex((name) => json.textIs(members[at], name));
      if (index < 0) this.context.lose('property-dropped', json, members[at + 1]);
      else values[index] = members[at + 1];
    }
    return values;
  }

  /**
   * Returns `slot` if it has this kind, and otherwise throws. `what` names it in the error, and `owner` is the error's
   * place if `slot` is missing.
   */
  protected expect(
    slot: number | undefined,
    kind: Kind.STRING | Kind.ARRAY | Kind.MAP,
    what: string,
    owner: number,
  ): number {
    if (slot !== undefined && this.json.kind(slot) === kind) return slot;
    const wanted = kind === Kind.STRING ? 'a string' : kind === Kind.ARRAY ? 'an array' : 'an object';
    throw this.malformed(`${what} must be ${wanted}`, slot ?? owner);
  }

  /** Appends a JSON string as another kind, without its first `skipped` bytes. */
  protected addStringAs(slot: number, kind: Kind, skipped = 0, variant = 0): void {
    this.out.addLeaf(kind, this.json.address(slot) + skipped, this.json.byteLength(slot) - skipped, variant);
  }

  /** Opens an EXTENDED for each name, and returns how many it opened. */
  protected openModules(names: readonly number[], addName: (slot: number) => void): number {
    for (const name of names) {
      this.out.open(Kind.EXTENDED);
      addName(this.expect(name, Kind.STRING, "a module's name", name));
    }
    return names.length;
  }

  protected closeLevels(levels: number): void {
    for (let level = 0; level < levels; level++) this.out.close();
  }

  protected addField(name: string, isRange: boolean): void {
    this.out.addText(fieldNamed(name, this.context.options.instanceVarPrefix, isRange), Kind.SYMBOL);
  }

  protected addBytes(array: number): void {
    const { json } = this;
    const length = json.count(array);
    const address = json.workspace.allocate(length);
    for (let index = 0; index < length; index++) {
      const item = array + 1 + index;
      const byte = json.kind(item) === Kind.INT ? Number(json.integer(item)) : -1;
      if (byte < 0 || byte >= BYTE_VALUES) throw this.malformed('a byte must be an integer from 0 to 255', item);
      json.workspace.bytes[address + index] = byte;
    }
    this.out.addLeaf(Kind.BYTES, address, length, BytesStyle.UNLABELLED);
  }

  protected addBignum(string: number): void {
    const digits = this.json.text(string);
    if (!/^(0|-?[1-9]\d*)$/.test(digits)) throw this.malformed('a big integer must be decimal digits', string);
    this.out.addIntegerText(digits);
  }

  /** Ruby labels an ASCII source as US-ASCII, and sets FIXED_ENCODING for any other. */
  protected addRegexp(source: string, letters: string, slot: number): void {
    const flags = rubyRegexpVariant(letters);
    if (flags === undefined) throw this.malformed('a regexp has flags other than i, x and m', slot);
    const bytes = Buffer.from(source);
    const ascii = isAscii(bytes);
    this.out.open(Kind.REGEXP, flags | (ascii ? 0 : RubyFlag.FIXED_ENCODING));
    this.out.addData(bytes, Kind.STRING, ascii ? StringStyle.US_ASCII : StringStyle.UTF_8);
    this.out.close();
  }

  /** Parses the JSON that follows the prefix of a member name, appends it to the JSON tape, and returns its slot. */
  protected parseKey(name: number, skipped: number): number {
    const { json } = this;
    if (this.keys.length >= MAX_KEY_NESTING) {
      throw this.malformed(`keys are nested in keys more than ${MAX_KEY_NESTING} deep`, name, 'too-deep');
    }
    const input = new Input(json.workspace, Buffer.from(json.bytes(name).subarray(skipped)), 'JSON', false);
    const root = json.length;
    try {
      readJson(input, json, this.context);
    } catch (error) {
      if (!(error instanceof CodecError) || categoryOf(error) !== 'input') throw error;
      throw this.malformed('a key is not valid JSON', name);
    }
    if (input.remaining > 0) throw this.malformed('a key is not valid JSON', name);
    return root;
  }

  /** Appends the value that `parseKey` found in a member name. */
  protected *parsedKey(name: number, root: number): Descent {
    this.at(name);
    this.keys.push(name);
    const work = this.value(root);
    if (work !== undefined) yield work;
    this.keys.pop();
  }

  protected *items(array: number): Descent {
    const { json } = this;
    this.out.open(Kind.ARRAY);
    for (let item = array + 1, end = json.after(array); item < end; item = json.after(item)) {
      const work = this.value(item);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }
}
