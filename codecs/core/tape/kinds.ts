// The one table of kinds. Lowering, `select`, pointers, the class check and the inspector all read it, and a Kind
// without a row does not compile.
import type { LossName } from '../base/losses.js';
import { JS_DIALECT } from '../base/regexp.js';
import { formatTime } from '../base/time.js';
import { TYPED_ARRAYS } from '../base/typed-array.js';
import type { JsonForm, KindRow, ObjectForm } from './kind-row.js';
import { LANGUAGES } from './languages.js';
import {
  BytesStyle,
  ClassStyle,
  CollectionStyle,
  DumpStyle,
  ErrorClass,
  Feature,
  FloatWidth,
  IntegerStyle,
  Kind,
  LANGUAGE_SHIFT,
  Language,
  MapStyle,
  StringStyle,
} from './layout.js';
import type { Tape } from './tape.js';

const ITSELF: JsonForm = { as: 'itself' };
const LARGEST_BYTE = 255;

const asString = (loss: LossName, text?: (tape: Tape, slot: number) => string): JsonForm => ({
  as: 'string',
  loss,
  text,
});
const asObject = (loss: LossName, members: ObjectForm['members']): JsonForm => ({ as: 'object', loss, members });
const asContent = (loss?: LossName): JsonForm => ({ as: 'content', loss });
const frozen = (variant: number): number => (variant === CollectionStyle.FROZEN ? Feature.FROZEN : 0);

const CONSTANT = { feature: 0, json: ITSELF, isScalar: true };
const NUMBER = { ...CONSTANT, countsAs: 'numbers' } as const;
const INTEGER = { ...NUMBER, name: 'integer', highestVariant: IntegerStyle.UNSIGNED_LONG };
const TEXT = { isScalar: true, countsAs: 'strings' } as const;
/** The variant of foreign text is the length of its encoding's name. */
const FOREIGN_TEXT = { ...TEXT, highestVariant: LARGEST_BYTE };
const IN_A_LANGUAGE = {
  feature: (variant: number): number => LANGUAGES[(variant >> LANGUAGE_SHIFT) as Language].feature,
  hasLanguage: true,
  names: 'class',
} as const;
const WITH_FIELDS = {
  json: asObject('object-to-map', { $class: 'name' }),
  hasLabel: true,
  children: 'fields',
} as const;
const DUMP = { ...IN_A_LANGUAGE, name: 'dump', hasLabel: true };
const ANNOTATION = { feature: Feature.RUBY_ANNOTATION };

export const KINDS: Readonly<Record<Kind, KindRow>> = {
  [Kind.NULL]: { ...CONSTANT, name: 'null' },
  [Kind.FALSE]: { ...CONSTANT, name: 'boolean' },
  [Kind.TRUE]: { ...CONSTANT, name: 'boolean' },
  [Kind.INT]: INTEGER,
  [Kind.UINT]: INTEGER,
  // NON_FINITE depends on the value, so TapeBuilder adds it.
  [Kind.FLOAT]: { ...NUMBER, name: 'float', highestVariant: FloatWidth.HALF },
  [Kind.UNDEFINED]: {
    name: 'undefined',
    feature: Feature.UNDEFINED,
    json: { as: 'null', loss: 'undefined-to-null' },
    isScalar: true,
  },
  [Kind.TIME]: {
    name: 'time',
    feature: (variant) => (variant === 0 ? Feature.TIME : Feature.TIME | Feature.TIME_OFFSET),
    json: asString('time-to-string', (tape, slot) => formatTime(tape.time(slot))),
  },
  [Kind.SIMPLE]: {
    name: 'simple',
    feature: Feature.SIMPLE,
    json: asObject('simple-to-map', { $simple: 'variant' }),
    highestVariant: LARGEST_BYTE,
    isScalar: true,
  },
  [Kind.REFERENCE]: { name: 'reference', feature: Feature.REFERENCE, json: asContent('shared-to-copy') },

  [Kind.STRING]: { ...TEXT, name: 'string', feature: 0, json: ITSELF, highestVariant: StringStyle.US_ASCII },
  [Kind.SYMBOL]: { ...TEXT, name: 'symbol', feature: Feature.SYMBOL, json: asString('symbol-to-string') },
  [Kind.BYTES]: {
    name: 'bytes',
    feature: Feature.BYTES,
    json: asString('bytes-to-base64'),
    highestVariant: BytesStyle.UNLABELLED,
    isScalar: true,
    countsAs: 'binary',
  },
  [Kind.BIG_INTEGER]: { ...NUMBER, name: 'integer', feature: Feature.BIG_INTEGER },
  [Kind.FOREIGN_STRING]: {
    ...FOREIGN_TEXT,
    name: 'string',
    feature: Feature.FOREIGN_TEXT,
    json: asString('encoding-to-utf8'),
  },
  [Kind.FOREIGN_SYMBOL]: {
    ...FOREIGN_TEXT,
    name: 'symbol',
    feature: Feature.FOREIGN_TEXT | Feature.SYMBOL,
    json: asString('symbol-to-string'),
  },
  [Kind.DATE]: { name: 'date', feature: Feature.DATE, json: asString('date-to-string') },
  [Kind.DECIMAL]: { ...NUMBER, name: 'decimal', feature: Feature.DECIMAL, json: asString('decimal-to-string') },
  [Kind.RATIONAL]: { ...NUMBER, name: 'rational', feature: Feature.RATIONAL, json: asString('rational-to-string') },
  [Kind.EXTENSION]: {
    name: 'extension',
    feature: Feature.EXTENSION,
    json: asObject('extension-to-map', { $ext: 'variant', $bytes: 'bytes' }),
    countsAs: 'binary',
  },
  [Kind.TYPED_ARRAY]: {
    name: 'typed-array',
    feature: Feature.TYPED_ARRAY,
    json: { as: 'array', loss: 'typed-array-to-array' },
    highestVariant: TYPED_ARRAYS.length - 1,
    countsAs: 'binary',
  },
  [Kind.ETHEREUM]: {
    name: 'ethereum',
    feature: Feature.ETHEREUM,
    json: asString('ethereum-to-string', (tape, slot) => `0x${tape.text(slot, 'hex')}`),
    countsAs: 'binary',
  },
  [Kind.CLASS]: {
    ...IN_A_LANGUAGE,
    name: 'class',
    json: asString('class-to-string'),
    highestVariant: ClassStyle.EITHER,
    isScalar: true,
  },

  [Kind.ARRAY]: {
    name: 'array',
    feature: frozen,
    json: ITSELF,
    highestVariant: CollectionStyle.FROZEN,
    children: 'items',
  },
  [Kind.MAP]: { name: 'map', feature: 0, json: ITSELF, highestVariant: MapStyle.KEYED, children: 'entries' },
  [Kind.SET]: {
    name: 'set',
    feature: (variant) => Feature.SET | frozen(variant),
    json: { as: 'array', loss: 'set-to-array' },
    highestVariant: CollectionStyle.FROZEN,
    children: 'items',
  },
  [Kind.REGEXP]: {
    name: 'regexp',
    feature: (variant) => (variant & JS_DIALECT ? Feature.JS_REGEXP : Feature.RUBY_REGEXP),
    json: asString('regexp-to-string'),
    highestVariant: JS_DIALECT | LARGEST_BYTE,
  },
  [Kind.TAG]: {
    name: 'tag',
    feature: Feature.TAG,
    json: asObject('tag-to-map', { $tag: 'label', $value: 'value' }),
    hasLabel: true,
  },
  [Kind.ERROR]: { ...WITH_FIELDS, name: 'error', feature: Feature.ERROR, highestVariant: ErrorClass.URI },
  [Kind.OBJECT]: { ...WITH_FIELDS, ...IN_A_LANGUAGE, name: 'object' },
  [Kind.STRUCT]: { ...WITH_FIELDS, name: 'struct', feature: Feature.RUBY_OBJECT, names: 'class' },
  [Kind.DUMPED_VALUE]: {
    ...DUMP,
    json: asObject('object-to-map', { $class: 'name', $value: 'value' }),
    highestVariant: DumpStyle.DUMP_DATA,
  },
  [Kind.DUMPED_BYTES]: { ...DUMP, json: asObject('object-to-map', { $class: 'name', $bytes: 'bytes' }) },

  [Kind.VARIABLES]: { ...ANNOTATION, name: 'with-variables', json: asContent('variables-dropped'), children: 'fields' },
  [Kind.EXTENDED]: {
    ...ANNOTATION,
    name: 'extended',
    json: asContent('module-dropped'),
    hasLabel: true,
    names: 'module',
  },
  [Kind.SUBCLASS]: {
    ...ANNOTATION,
    name: 'subclass',
    json: asContent('class-dropped'),
    hasLabel: true,
    names: 'class',
  },
  [Kind.DEFAULTED]: { ...ANNOTATION, name: 'with-default', json: asContent('default-dropped') },
  [Kind.SPELLED]: { name: 'spelled', feature: Feature.SPELLING, json: asContent(), highestVariant: LARGEST_BYTE },
};

function featuresInRow({ feature }: KindRow, variant: number): number {
  return typeof feature === 'number' ? feature : feature(variant);
}

/** Readers ask this for every node, and most have the variant 0. */
const PLAIN_VARIANT_FEATURES = new Int32Array(64);
for (const [kind, row] of Object.entries(KINDS)) PLAIN_VARIANT_FEATURES[Number(kind)] = featuresInRow(row, 0);

/** The features that a node adds to its tape, apart from NON_FINITE, which depends on the value. */
export function featuresOf(kind: Kind, variant: number): number {
  return variant === 0 ? PLAIN_VARIANT_FEATURES[kind] : featuresInRow(KINDS[kind], variant);
}

/** The row for the node in this slot. */
export function rowAt(tape: Tape, slot: number): KindRow {
  return KINDS[tape.kind(slot)];
}

/** The language of a node that names a class or has fields. */
export function languageOf(tape: Tape, slot: number): Language {
  return rowAt(tape, slot).hasLanguage ? tape.variant(slot) >> LANGUAGE_SHIFT : Language.RUBY;
}
