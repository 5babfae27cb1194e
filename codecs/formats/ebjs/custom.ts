import { CodecError, quote } from '../../core/base/errors.js';
import { Label, ticksOf } from './wire.js';

/** A part of a custom type: a `value` with its label, or the payload of a built-in type without one. */
export type EbjsItem = 'value' | 'number' | 'boolean' | 'string' | 'date' | 'buffer' | 'array' | 'object';

/** The labels that an application has defined. Each is read as, and written from, a tagged value with that number. */
export interface EbjsSettings {
  /** Labels without a payload. Their value is null. */
  constants?: readonly number[];
  /** For each label, the parts of its payload, in order. The tagged value is an array of these parts. */
  types?: Readonly<Record<number, readonly EbjsItem[]>>;
}

/** Marks an item that is written with its own label. */
export const LABELLED = -1;

const ITEM_LABELS: Record<EbjsItem, number> = {
  value: LABELLED,
  number: Label.NUMBER,
  boolean: Label.BOOLEAN,
  string: Label.STRING,
  date: Label.DATE,
  buffer: Label.BUFFER,
  array: Label.ARRAY,
  object: Label.OBJECT,
};

/** For each custom label: the implicit labels of its items, which are not on the wire, or null for a constant. */
export type CustomLabels = ReadonlyMap<number, readonly number[] | null>;

const NONE: CustomLabels = new Map();
/** Caches the results of `compile`. */
const compiled = new WeakMap<EbjsSettings, CustomLabels>();

function invalid(fault: string): CodecError {
  return new CodecError('invalid-option', `The option ebjs ${fault}`);
}

function itemLabel(item: EbjsItem): number {
  if (Object.hasOwn(ITEM_LABELS, item)) return ITEM_LABELS[item];
  throw invalid(`has the item ${quote(String(item))}. Valid items: ${Object.keys(ITEM_LABELS).join(', ')}`);
}

function compile({ constants = [], types = {}, ...others }: EbjsSettings): CustomLabels {
  if (
    Object.keys(others).length > 0 ||
    !Array.isArray(constants) ||
    !Object.values(types ?? [0]).every(Array.isArray)
  ) {
    throw invalid('takes only constants, an array of labels, and types, an array of items for each label');
  }
  const labels = new Map<number, number[] | null>();
  const claim = (label: number, items: number[] | null): void => {
    if (!Number.isSafeInteger(label) || label < 0 || ticksOf(label) > 0 || labels.has(label)) {
      throw invalid(`cannot claim the label ${label}: it is taken, or no positive integer`);
    }
    labels.set(label, items);
  };
  for (const label of constants) claim(label, null);
  for (const [label, items] of Object.entries(types)) claim(Number(label), items.map(itemLabel));
  return labels;
}

export function customLabels({ ebjs }: { ebjs?: EbjsSettings }): CustomLabels {
  if (ebjs === undefined) return NONE;
  const labels = compiled.get(ebjs) ?? compile(ebjs);
  compiled.set(ebjs, labels);
  return labels;
}
