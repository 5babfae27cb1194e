import { JS_DIALECT } from '../base/regexp.js';
import { CollectionStyle, Feature, Kind } from './layout.js';

const BY_KIND = new Int32Array(64);
BY_KIND[Kind.UNDEFINED] = Feature.UNDEFINED;
BY_KIND[Kind.SIMPLE] = Feature.SIMPLE;
BY_KIND[Kind.REFERENCE] = Feature.REFERENCE;
BY_KIND[Kind.SYMBOL] = Feature.SYMBOL;
BY_KIND[Kind.BYTES] = Feature.BYTES;
BY_KIND[Kind.BIG_INTEGER] = Feature.BIG_INTEGER;
BY_KIND[Kind.FOREIGN_STRING] = Feature.FOREIGN_TEXT;
BY_KIND[Kind.FOREIGN_SYMBOL] = Feature.FOREIGN_TEXT | Feature.SYMBOL;
BY_KIND[Kind.DATE] = Feature.DATE;
BY_KIND[Kind.DECIMAL] = Feature.DECIMAL;
BY_KIND[Kind.RATIONAL] = Feature.RATIONAL;
BY_KIND[Kind.EXTENSION] = Feature.EXTENSION;
BY_KIND[Kind.TYPED_ARRAY] = Feature.TYPED_ARRAY;
BY_KIND[Kind.ETHEREUM] = Feature.ETHEREUM;
BY_KIND[Kind.TAG] = Feature.TAG;
BY_KIND[Kind.ERROR] = Feature.ERROR;
BY_KIND[Kind.SPELLED] = Feature.SPELLING;
for (const kind of [Kind.CLASS, Kind.OBJECT, Kind.STRUCT, Kind.DUMPED_VALUE, Kind.DUMPED_BYTES]) {
  BY_KIND[kind] = Feature.RUBY_OBJECT;
}
for (const kind of [Kind.VARIABLES, Kind.EXTENDED, Kind.SUBCLASS, Kind.DEFAULTED]) {
  BY_KIND[kind] = Feature.RUBY_ANNOTATION;
}

/** The features that a node brings to its tape, apart from NON_FINITE, which depends on the value. */
export function featuresOf(kind: Kind, variant: number): number {
  switch (kind) {
    case Kind.ARRAY:
      return variant === CollectionStyle.FROZEN ? Feature.FROZEN : 0;
    case Kind.SET:
      return variant === CollectionStyle.FROZEN ? Feature.SET | Feature.FROZEN : Feature.SET;
    case Kind.TIME:
      return variant === 0 ? Feature.TIME : Feature.TIME | Feature.TIME_OFFSET;
    case Kind.REGEXP:
      return variant & JS_DIALECT ? Feature.JS_REGEXP : Feature.RUBY_REGEXP;
    default:
      return BY_KIND[kind];
  }
}
