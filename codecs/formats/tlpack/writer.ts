import { quote } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { fieldSlots, mismatch, positionOf } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { sameBytes } from './dictionary.js';
import { LeafWriter } from './leaves.js';
import type { TlpackOptions } from './options.js';
import { ANY_CODE, codeOf, type Structure, TypeRegistry } from './structures.js';
import { Code, MARKER_BYTES, Marker, sumOf } from './wire.js';

/** Whether a Repeat of the first node may stand for the second. */
function isRepeatOf(tape: Tape, first: number, second: number): boolean {
  const kind = tape.kind(first);
  if (kind !== tape.kind(second)) return false;
  if (kind <= Kind.TRUE) return true;
  if (kind === Kind.STRING) {
    const length = tape.byteLength(first);
    return (
      length === tape.byteLength(second) && sameBytes(tape.workspace, tape.address(first), tape.address(second), length)
    );
  }
  if (kind > Kind.FLOAT || tape.variant(first) !== tape.variant(second)) return false;
  const hasSameBits = tape.word(first, 2) === tape.word(second, 2) && tape.word(first, 3) === tape.word(second, 3);
  return hasSameBits && !(kind === Kind.FLOAT && Number.isNaN(tape.float(first)));
}

function matchesFields(tape: Tape, map: number, schema: SchemaNode): boolean {
  let missing = schema.fields.filter(({ required }) => required).length;
  for (let key = map + 1, end = tape.after(map), position = -1; key < end; key = tape.after(key + 1)) {
    position = positionOf(tape, key, schema, position + 1);
    if (position < 0) return false;
    if (schema.fields[position].required) missing--;
  }
  return missing === 0;
}

class Writer {
  private readonly leaves: LeafWriter;
  private readonly registry: TypeRegistry;
  /** The structures that a map in ordinary data may be written as. */
  private readonly candidates: Structure[];
  /** For each property that is given but not required: its offset in the output, then its slot. */
  private readonly optionals: number[] = [];
  private summedFrom: number;

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context<TlpackOptions>,
  ) {
    this.leaves = new LeafWriter(tape, output, context);
    this.registry = new TypeRegistry(context);
    this.candidates = this.registry.bare === undefined ? [...this.registry.byId.values()] : [];
    this.summedFrom = output.length;
  }

  write(root: number): void {
    const { bare } = this.registry;
    const { sequence, checksum } = this.context.options;
    if (bare !== undefined) runDescent(this.body(root, bare));
    else runDescent(sequence && this.tape.kind(root) === Kind.ARRAY ? this.stream(root) : this.value(root));
    if (checksum) this.checksum(true);
    this.refuseMarkers();
  }

  private value(slot: number): Descent | undefined {
    const { tape, output } = this;
    const kind = tape.kind(slot);
    if (kind === Kind.ARRAY) {
      output.u8(Code.VECTOR);
      return this.vector(slot);
    }
    if (kind === Kind.MAP) {
      const structure = this.candidates.find(({ schema }) => matchesFields(tape, slot, schema));
      output.u8(structure === undefined ? Code.MAP : Code.STRUCTURE);
      return structure === undefined ? this.map(slot) : this.typed(slot, structure.schema);
    }
    if (kind === Kind.TAG) return this.extension(slot);
    this.leaves.coded(slot, kind);
    return undefined;
  }

  /**
   * A Repeat is written only after an equal scalar and never extends past its vector, because the reference
   * implementation reads only those cases correctly.
   */
  private *vector(array: number): Descent {
    const { tape } = this;
    this.leaves.length(tape.count(array), array);
    for (let item = array + 1, end = tape.after(array); item < end; ) {
      const inner = this.value(item);
      if (inner !== undefined) yield inner;
      const first = item;
      item = tape.after(item);
      while (inner === undefined && item < end && isRepeatOf(tape, first, item)) item++;
      if (item === tape.after(first)) continue;
      this.output.u8(Code.REPEAT);
      this.leaves.length(item - first - 1, first);
    }
  }

  private *stream(array: number): Descent {
    this.output.u8(Code.DYNAMIC_VECTOR);
    yield this.items(array, undefined);
    this.output.u8(Code.END);
  }

  private *items(array: number, schema: SchemaNode | undefined): Descent {
    for (let item = array + 1, end = this.tape.after(array); item < end; item = this.tape.after(item)) {
      const inner = schema === undefined ? this.value(item) : this.typed(item, schema);
      if (inner !== undefined) yield inner;
    }
  }

  private *map(map: number): Descent {
    for (let key = map + 1, end = this.tape.after(map); key < end; key = this.tape.after(key + 1)) {
      this.leaves.word(key);
      const inner = this.value(key + 1);
      if (inner !== undefined) yield inner;
    }
    this.output.u8(Code.END);
  }

  private *extension(tag: number): Descent {
    const token = Number(this.tape.integer(tag + 1));
    this.output.u8(token);
    const inner = this.typed(tag + 2, this.registry.extensions.get(token) as SchemaNode);
    if (inner !== undefined) yield inner;
  }

  /** Writes a value whose type the schema fixes, so that it has no type code. */
  private typed(slot: number, schema: SchemaNode): Descent | undefined {
    const { tape } = this;
    const code = codeOf(schema);
    if (code === ANY_CODE) return this.value(slot);
    if (code === Code.STRUCTURE) {
      const structure = this.registry.structure(schema);
      this.output.u32(structure.id, true);
      return this.body(slot, structure);
    }
    if (code === Code.MAP && tape.kind(slot) === Kind.MAP) return this.map(slot);
    if (code === Code.VECTOR && tape.kind(slot) === Kind.ARRAY) {
      if (codeOf(schema.items) === ANY_CODE) return this.vector(slot);
      this.leaves.length(tape.count(slot), slot);
      return this.items(slot, schema.items);
    }
    this.leaves.typed(slot, code, schema);
    return undefined;
  }

  private *body(map: number, { schema, version, hasChecksum }: Structure): Descent {
    const { tape, output, context } = this;
    const slots = fieldSlots(context, tape, map, schema);
    output.u8(version);
    for (const [position, field] of schema.fields.entries()) {
      const slot = slots[position];
      if (field.required && slot < 0) throw mismatch(context, tape, map, schema, `the property ${quote(field.name)}`);
      if (!field.required && (slot < 0 || tape.kind(slot) === Kind.NULL)) {
        output.u32(slot < 0 ? Marker.ABSENT : Marker.NULL, true);
        continue;
      }
      if (!field.required) this.optionals.push(output.length, slot);
      const inner = this.typed(slot, field.schema);
      if (inner !== undefined) yield inner;
    }
    if (hasChecksum) this.checksum(false);
  }

  private checksum(withCode: boolean): void {
    const { output } = this;
    const sum = sumOf(output.workspace.bytes, output.base + this.summedFrom, output.base + output.length);
    if (withCode) output.u8(Code.CHECKSUM);
    output.u32(sum, true);
    this.summedFrom = output.length;
  }

  /**
   * A short value and the bytes after it can together look like a marker, so this check runs after everything is
   * written.
   */
  private refuseMarkers(): void {
    const { optionals, output } = this;
    for (let at = 0; at < optionals.length && optionals[at] + MARKER_BYTES <= output.length; at += 2) {
      const word = output.workspace.view.getUint32(output.base + optionals[at], true);
      if (word !== Marker.ABSENT && word !== Marker.NULL) continue;
      const reason = 'The bytes of this optional property are those that tlpack uses for an absent or null one';
      throw this.context.refusal(reason, this.tape, optionals[at + 1]);
    }
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context<TlpackOptions>): void {
  new Writer(tape, output, context).write(root);
}
