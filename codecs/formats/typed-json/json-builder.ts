// The writer's intermediate tape, which has only what JSON has.

import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { languageOf } from '../../core/tape/kinds.js';
import { Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { type Choices, type MemberName, OTHER_LANGUAGES, wordFor } from './vocabulary.js';

export type JsonPrimitive = string | number | boolean | null | undefined;

export const LINK_FLAGS = Flag.SHARED | Flag.UNLINKED;
export const TEXT_TAGS = { [Kind.DATE]: '$date', [Kind.DECIMAL]: '$decimal', [Kind.RATIONAL]: '$rational' } as const;

/**
 * The most JSON levels that one level of a document needs. The worst case is a variable with an unusual name: the
 * value, `$variables`, `$fields` and the pair.
 */
const JSON_LEVELS_PER_LEVEL = 4;
/** The most JSON levels that a leaf needs. The worst case is a typed array: its object and its list of elements. */
const JSON_LEVELS_PER_LEAF = 2;
const MAX_REGISTER_VALUE = 2 ** 31 - 1;

/**
 * Returns a slot's kind, variant and flags, without the hint flags. It equals a Kind only if variant and flags are all
 * 0.
 */
export function flaggedHead(tape: Tape, slot: number): number {
  return tape.word(slot, 0) & ~Flag.ASCII;
}

/** A tape for the JSON of a document, which may be nested more deeply than the document itself. */
export function newJsonTape(context: Context): TapeBuilder {
  const tape = context.newTape();
  tape.maxDepth = Math.min(tape.maxDepth * JSON_LEVELS_PER_LEVEL + JSON_LEVELS_PER_LEAF, MAX_REGISTER_VALUE);
  return tape;
}

export class JsonBuilder {
  readonly tape: TapeBuilder;
  /** Where each member's name is stored. */
  private readonly names = new Map<MemberName, number>();

  constructor(
    readonly source: Tape,
    context: Context,
  ) {
    this.tape = newJsonTape(context);
  }

  name(name: MemberName): void {
    let address = this.names.get(name);
    if (address === undefined) {
      address = this.tape.workspace.storeText(name);
      this.names.set(name, address);
    }
    this.tape.addLeaf(Kind.STRING, address, name.length);
  }

  /** Appends a member, unless its value is undefined. */
  member(name: MemberName, value: JsonPrimitive): void {
    if (value === undefined) return;
    this.name(name);
    if (value === null) this.tape.addNull();
    else if (typeof value === 'string') this.tape.addText(value);
    else if (typeof value === 'number') this.tape.addInteger(value);
    else this.tape.addBoolean(value);
  }

  /** Writes `$as`, unless the node has the default variant. */
  style(choices: Choices, slot: number): void {
    this.member('$as', wordFor(choices, this.source.variant(slot)));
  }

  /** Writes `$language`, unless the class is Ruby's. */
  language(slot: number): void {
    this.member('$language', wordFor(OTHER_LANGUAGES, languageOf(this.source, slot)));
  }

  /** Appends a leaf's bytes, which must be UTF-8, as a string. */
  text(slot: number): void {
    this.tape.addLeaf(Kind.STRING, this.source.address(slot), this.source.byteLength(slot));
  }

  base64(slot: number): void {
    this.tape.addText(this.source.text(slot, 'base64'));
  }
}
