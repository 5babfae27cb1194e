// A form is a JSON object whose `$` members describe a value. `Form` tracks which members the reader has consumed, and
// creates errors that point at them.

import { Cost } from '../../core/base/budget.js';
import { CodecError, type Place, quote } from '../../core/base/errors.js';
import type { Input } from '../../core/tape/input.js';
import { variantFor } from '../../core/tape/languages.js';
import { Kind } from '../../core/tape/layout.js';
import { pointerTo } from '../../core/tape/pointer.js';
import type { Tape } from '../../core/tape/tape.js';
import { type Choices, DETAILS, type MemberName, OTHER_LANGUAGES, TAGS, type TagName } from './vocabulary.js';

const DOLLAR = 0x24;
const TAG_RANKS = new Map<string, number>(TAGS.map((tag, rank) => [tag, rank]));
const MEMBER_NAMES = new Set<string>([...TAGS, ...DETAILS]);
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** The JSON as it was parsed. */
export class ParsedJson {
  constructor(
    readonly tape: Tape,
    private readonly input: Input,
  ) {}

  startsWithDollar(key: number): boolean {
    return this.tape.byteLength(key) > 0 && this.tape.workspace.bytes[this.tape.address(key)] === DOLLAR;
  }

  /**
   * Only a string records its position in the input. So the line reported is that of the node, its key or its first
   * string.
   */
  placeOf(slot: number): Place {
    const { tape, input } = this;
    const near = [slot, slot - 1, slot + 1].find((at) => at >= 0 && at < tape.length && tape.kind(at) === Kind.STRING);
    const offset = near === undefined ? -1 : tape.address(near) - 1 - input.base;
    const inInput = offset >= 0 && offset < input.bytes.length;
    return { ...(inInput ? input.placeOf(offset) : {}), pointer: pointerTo(tape, slot) };
  }

  fault(slot: number, cause: string): CodecError {
    return new CodecError('malformed', `Invalid ${this.input.formatName}: ${cause}`, this.placeOf(slot));
  }
}

export class Form {
  /** The member that determines what the object represents. It is undefined for a map. */
  readonly tag: TagName | undefined;
  /** The slots of the keys that are data, not `$` members. The code that reads them must empty this array. */
  readonly dataKeys: number[] = [];
  /** The slots of the values of the `$` members, and the names of those not yet taken. */
  private readonly members = new Map<string, number>();
  private readonly untaken = new Set<string>();

  constructor(
    readonly json: ParsedJson,
    readonly slot: number,
  ) {
    const { tape } = json;
    tape.workspace.budget.charge(Cost.RARE_VALUE);
    let rank: number = TAGS.length;
    for (let key = slot + 1, end = tape.after(slot); key < end; key = tape.after(key + 1)) {
      const name = json.startsWithDollar(key) ? tape.text(key) : undefined;
      if (name === undefined || name.startsWith('$$') || name.includes(':')) {
        this.dataKeys.push(key);
        continue;
      }
      if (!MEMBER_NAMES.has(name)) {
        const advice = `a key of your own is written ${quote(`$${name}`)}, and the tags are ${TAGS.join(', ')}`;
        throw json.fault(key, `the tag ${quote(name)} is unknown; ${advice}`);
      }
      this.members.set(name, key + 1);
      this.untaken.add(name);
      rank = Math.min(rank, TAG_RANKS.get(name) ?? rank);
    }
    this.tag = TAGS[rank];
  }

  has(name: MemberName): boolean {
    return this.members.has(name);
  }

  isNull(name: MemberName): boolean {
    return this.has(name) && this.json.tape.kind(this.take(name)) === Kind.NULL;
  }

  /** Marks a required member as consumed, and returns the slot of its value. */
  take(name: MemberName): number {
    const slot = this.members.get(name);
    if (slot === undefined) throw this.json.fault(this.slot, `${this.tag} needs the member ${name}`);
    this.untaken.delete(name);
    return slot;
  }

  /** Returns the error "`name` must be `wanted`". */
  invalidMember(name: MemberName, wanted: string): CodecError {
    return this.json.fault(this.take(name), `${name} must be ${wanted}`);
  }

  takeOfKind(name: MemberName, kind: Kind, wanted: string): number {
    const slot = this.take(name);
    if (this.json.tape.kind(slot) !== kind) throw this.invalidMember(name, wanted);
    return slot;
  }

  text(name: MemberName, wanted = 'a string'): string {
    return this.json.tape.text(this.takeOfKind(name, Kind.STRING, wanted));
  }

  integer(name: MemberName, min: number, max: number): number {
    const wanted = `an integer from ${min} to ${max}`;
    const value = Number(this.json.tape.integer(this.takeOfKind(name, Kind.INT, wanted)));
    if (value < min || value > max) throw this.invalidMember(name, wanted);
    return value;
  }

  base64(name: MemberName, text = this.text(name, 'a string in base64')): Buffer {
    const bytes = Buffer.from(text, 'base64');
    if (!BASE64.test(text) || text.replace(/=?=$/, '').length % 4 === 1) throw this.invalidMember(name, 'valid base64');
    return bytes;
  }

  /**
   * Returns the entry of `choices` that a member names. `absent` is the default; without it, the member is required.
   */
  choice<Meaning>(name: MemberName, choices: Choices<Meaning>, absent?: Meaning): Meaning {
    if (absent !== undefined && !this.has(name)) return absent;
    const { tape } = this.json;
    const slot = this.take(name);
    const word = tape.kind(slot) === Kind.STRING ? tape.text(slot) : '';
    if (Object.hasOwn(choices, word)) return choices[word];
    throw this.invalidMember(name, `one of ${Object.keys(choices).join(', ')}`);
  }

  /** Returns the variant of a class or object, from its `$language` or, for Ruby, from its `$as` among these styles. */
  classVariant(styles?: Choices): number {
    if (this.has('$language')) return variantFor(this.choice('$language', OTHER_LANGUAGES));
    return styles === undefined ? 0 : this.choice('$as', styles, 0);
  }

  /** Throws if any member was not consumed, so that nothing in the input is silently ignored. */
  finish(): void {
    const { json } = this;
    const subject = this.tag ?? 'a map or its fields';
    for (const name of this.untaken)
      throw json.fault(this.take(name as MemberName), `${name} does not go with ${subject}`);
    for (const key of this.dataKeys) throw json.fault(key, `${quote(json.tape.text(key))} does not go with ${subject}`);
  }
}
