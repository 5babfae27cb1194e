// The option `schema` between formats that need none: restores the types that plain JSON lost.

import { formatDate, parseDate, parseTime } from '../../base/time.js';
import type { Context } from '../../format/context.js';
import type { Holds } from '../../format/holds.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { TapeCopier } from '../../tape/copier.js';
import { type Descent, runDescent } from '../../tape/descent.js';
import type { Document } from '../../tape/document.js';
import { KINDS } from '../../tape/kinds.js';
import { Feature, Flag, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { lower } from '../lowering/lower.js';
import { schemaOf } from './check.js';
import { base64In, floatIn, integerIn, mismatch, positionOf } from './fit.js';
import { ANY, type SchemaNode } from './node.js';

const EVERYTHING: Holds = { features: Feature.ALL, rubyValues: 'keep' };
const ETHEREUM_DIGITS = new Map([
  ['address', 40],
  ['bytes32', 64],
]);
/** The kinds that plain JSON has. Any other already knows its type, and passes as it is. */
const PLAIN_KINDS = new Set([
  Kind.FALSE,
  Kind.TRUE,
  Kind.INT,
  Kind.UINT,
  Kind.BIG_INTEGER,
  Kind.FLOAT,
  Kind.STRING,
  Kind.ARRAY,
  Kind.MAP,
]);

class Restorer {
  readonly out: TapeBuilder;
  private readonly copier: TapeCopier;

  constructor(
    private readonly context: Context,
    private readonly source: Tape,
  ) {
    this.out = context.newTape();
    this.copier = new TapeCopier(source, this.out);
  }

  value(slot: number, schema: SchemaNode): Descent | undefined {
    const { context, source, out } = this;
    const kind = source.kind(slot);
    if (schema.type === 'any' || !PLAIN_KINDS.has(kind)) {
      this.copier.copyTree(slot);
      return undefined;
    }
    this.copier.beginCopy(slot);
    if (schema.type === 'array' && kind === Kind.ARRAY) return this.items(slot, schema.items);
    if ((schema.type === 'record' || schema.type === 'map') && kind === Kind.MAP) return this.entries(slot, schema);
    if (schema.type === 'number') this.number(slot, schema);
    else if (schema.type === 'integer' && !source.isInteger(slot))
      out.addInteger(integerIn(context, source, slot, schema));
    else if (schema.type === 'bytes') this.bytes(slot, schema);
    else if (schema.type === 'string' && kind === Kind.STRING) this.string(slot, schema);
    else if (schema.type === 'integer' || (schema.type === 'boolean' && KINDS[kind].name === 'boolean'))
      out.copyLeaf(source, slot);
    else throw mismatch(context, source, slot, schema);
    return undefined;
  }

  *items(array: number, schema: SchemaNode): Descent {
    const { source, out } = this;
    out.open(Kind.ARRAY, source.variant(array));
    for (let item = array + 1, end = source.after(array); item < end; item = source.after(item)) {
      const inner = this.value(item, schema);
      if (inner !== undefined) yield inner;
    }
    out.close();
  }

  private *entries(map: number, schema: SchemaNode): Descent {
    const { source, out } = this;
    out.open(Kind.MAP, source.variant(map));
    let position = -1;
    for (let key = map + 1, end = source.after(map); key < end; key = source.after(source.after(key))) {
      position = positionOf(source, source.resolve(key), schema, position + 1);
      this.value(key, ANY);
      const inner = this.value(source.after(key), position < 0 ? schema.items : schema.fields[position].schema);
      if (inner !== undefined) yield inner;
    }
    out.close();
  }

  /** A type that the target lacks would only be lowered again, as a loss; its text is checked and left alone. */
  private targetHolds(feature: Feature): boolean {
    const { target } = this.context;
    const isEmitted = target?.rubyValues === 'emit' && (feature === Feature.TIME || feature === Feature.DATE);
    return target === undefined || isEmitted || (target.features & feature) !== 0;
  }

  private number(slot: number, schema: SchemaNode): void {
    const { context, source, out } = this;
    if (source.kind(slot) === Kind.FLOAT || (context.target?.noFloats && source.isInteger(slot))) {
      out.copyLeaf(source, slot);
      return;
    }
    const value = floatIn(context, source, slot, schema);
    if (Number.isFinite(value) || this.targetHolds(Feature.NON_FINITE)) out.addFloat(value);
    else out.copyLeaf(source, slot);
  }

  private bytes(slot: number, schema: SchemaNode): void {
    const bytes = base64In(this.context, this.source, slot, schema);
    if (this.targetHolds(Feature.BYTES)) this.out.addData(bytes);
    else this.out.copyLeaf(this.source, slot);
  }

  private string(slot: number, schema: SchemaNode): void {
    const { context, source, out } = this;
    const written = out.length;
    const digits = ETHEREUM_DIGITS.get(schema.format ?? '');
    if (schema.format === 'date-time') {
      const time = parseTime(source.text(slot));
      if (time === undefined)
        throw mismatch(context, source, slot, schema, 'an RFC 3339 time with at most 9 fraction digits');
      if (this.targetHolds(Feature.TIME)) out.addTime(time);
    } else if (schema.format === 'date') {
      const date = parseDate(source.text(slot));
      if (date === undefined) throw mismatch(context, source, slot, schema, 'a date such as 2024-01-15');
      if (this.targetHolds(Feature.DATE)) out.addText(formatDate(date), Kind.DATE);
    } else if (digits !== undefined) {
      const text = source.text(slot);
      if (text.length !== digits + 2 || !/^0x[\da-fA-F]*$/.test(text))
        throw mismatch(context, source, slot, schema, `0x and ${digits} hexadecimal digits`);
      if (this.targetHolds(Feature.ETHEREUM)) out.addData(Buffer.from(text.slice(2), 'hex'), Kind.ETHEREUM);
    }
    if (out.length === written) out.copyLeaf(source, slot);
  }
}

export function restoreTypes(document: Document, context: Context): Document {
  // A selected value may refer to others outside it, and of repeated keys only the last value must be checked.
  const { tape, root } = lower(context, document, EVERYTHING);
  const restorer = new Restorer(context, tape);
  const schema = schemaOf(context, 'Restoring types');
  // As in a stream, the schema is that of each record, unless it is an array's.
  const hasRecords = (document.isSequence || context.options.sequence) && tape.kind(root) === Kind.ARRAY;
  const isPerRecord = hasRecords && schema.type !== 'array' && !tape.has(root, Flag.SHARED);
  runDescent(isPerRecord ? restorer.items(root, schema) : restorer.value(root, schema));
  return { tape: restorer.out, root: 0, mayRepeatKeys: document.mayRepeatKeys };
}
