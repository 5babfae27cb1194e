// Decides how to encode any value other than a plain array, a plain object or a simple primitive.
import { types as is } from 'node:util';
import Long from 'long';
import type { LossName } from '../../base/losses.js';
import { jsRegexpVariant, RubyFlag, rubyRegexpVariant } from '../../base/regexp.js';
import { TYPED_ARRAYS } from '../../base/typed-array.js';
import { ClassStyle, DumpStyle, Feature, Kind, MapStyle, StringStyle } from '../../tape/layout.js';
import {
  CalendarDate,
  Decimal,
  EncodedString,
  EthereumBytes,
  Extension,
  Float,
  isAsciiText,
  Rational,
  RawRegexp,
  SimpleValue,
  Tagged,
  Timestamp,
} from '../classes.js';
import type { Constant, CustomType, RubyType } from '../custom-types.js';
import { ERROR_CLASSES } from '../error-classes.js';
import { fieldName } from '../field-names.js';
import type { ResolvedValueOptions } from '../option-types.js';
import { RubyAnnotated, RubyBytes, RubyClass, RubyDump, RubyObject, RubyStruct, RubySymbol } from '../ruby-classes.js';
import { Branch, Inner, Leaf } from './parts.js';

export interface Reporter {
  lose(name: LossName, slot: number): void;
  refusal(reason: string, slot: number): Error;
}

/** The key or index of a value in its container, which `toJSON` is told. The root has the empty key. */
export type MemberKey = string | number;

const CLASS_STYLES = { class: ClassStyle.CLASS, module: ClassStyle.MODULE, either: ClassStyle.EITHER };
const NO_BYTES = new Uint8Array(0);
/** Built-in objects whose content is not visible in their properties. */
const OPAQUE = /^(Promise|Weak\w+|.*Generator|.*Iterator|Blob|File|\w+Stream|Symbol|FinalizationRegistry)$/;

function name(text: string): Leaf {
  return new Leaf(Kind.SYMBOL, text);
}

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function featureOf(entry: CustomType | Constant): Feature {
  if ('extension' in entry) return Feature.EXTENSION;
  return 'tag' in entry ? Feature.TAG : Feature.RUBY_OBJECT;
}

/** Whether the value becomes a number or a time within its slot. The reader stores these itself, with `addScalar`. */
export function isScalar(value: object): value is Date | Timestamp | Float | Long | SimpleValue {
  return (
    value instanceof Date ||
    value instanceof Float ||
    value instanceof Timestamp ||
    value instanceof SimpleValue ||
    // Every copy of the `long` package sets `__isLong__` on its prototype. An own property of that name may come from
    // input.
    (Long.isLong(value) && !Object.hasOwn(value, '__isLong__'))
  );
}

/** Whether a Date or a buffer has a `toJSON` other than that of its built-in class. */
function overridesToJson(value: { toJSON?: unknown }): boolean {
  if (value instanceof Date) return value.toJSON !== Date.prototype.toJSON;
  const { toJSON } = value;
  return ArrayBuffer.isView(value) && typeof toJSON === 'function' && toJSON !== Buffer.prototype.toJSON;
}

export class Describer {
  /** The slot that the value being described will go to. */
  private slot = 0;

  constructor(
    private readonly options: ResolvedValueOptions,
    /** The features that the target holds. */
    private readonly targetFeatures: number,
    private readonly reporter: Reporter,
  ) {}

  /**
   * Returns a Leaf or Branch, a scalar, a primitive other than a symbol, or an array or object whose own members are to
   * be encoded.
   */
  describe(value: unknown, slot: number, key: MemberKey): unknown {
    this.slot = slot;
    let current = value;
    // `toJSON` and the fallback are each applied at most once, so this loop ends.
    let mayCallToJson = true;
    let { fallback } = this.options;
    while (typeof current === 'symbol' || Object(current) === current) {
      const object = current as { toJSON?: unknown };
      const isMasked = mayCallToJson && this.options.discreet === true && overridesToJson(object);
      const known = this.custom(object) ?? (isMasked ? undefined : (this.leaf(object) ?? this.branch(object)));
      if (known !== undefined) return known;
      if (mayCallToJson && typeof object.toJSON === 'function') {
        // A Date from another realm.
        if (!isMasked && is.isDate(object)) return new Date(object.getTime());
        mayCallToJson = false;
        current = object.toJSON(String(key));
        continue;
      }
      const builtIn = typeof object === 'object' ? this.builtIn(object) : undefined;
      if (builtIn !== undefined) return builtIn;
      current = fallback?.(object);
      fallback = undefined;
      if (current === undefined) return this.unknownInstance(object);
    }
    return current;
  }

  /** Of the entries for one class or constant, returns the first that the target holds, or else the first of all. */
  private bestForTarget<Entry extends CustomType | Constant>(entries: Entry[] | undefined): Entry | undefined {
    return entries?.find((entry) => this.targetFeatures & featureOf(entry)) ?? entries?.[0];
  }

  private custom(value: object): Leaf | Branch | undefined {
    const { constants, types } = this.options;
    const constant = this.bestForTarget(constants?.filter((entry) => entry.value === value));
    if (constant !== undefined) {
      if ('tag' in constant) return this.tagged(constant.tag, null);
      return new Leaf(Kind.EXTENSION, NO_BYTES, constant.extension);
    }
    if (types === undefined) return undefined;
    const matches = types.filter((entry) => value instanceof entry.class);
    // The nearest registered ancestor decides, whatever the order of registration.
    const type = this.bestForTarget(
      matches.filter((entry) => !matches.some((m) => m.class.prototype instanceof entry.class)),
    );
    if (type === undefined) return undefined;
    if ('extension' in type) return new Leaf(Kind.EXTENSION, this.bytes(type.encode(value)), type.extension);
    return 'tag' in type ? this.tagged(type.tag, type.encode(value)) : this.rubyType(type, value);
  }

  private rubyType(type: RubyType, value: object): Branch {
    if (type.as === 'marshal_dump') return new Branch(Kind.DUMPED_VALUE, 0, [name(type.ruby), type.encode(value)]);
    if (type.as === '_dump') {
      return new Branch(Kind.DUMPED_BYTES, 0, [name(type.ruby), new Leaf(Kind.BYTES, this.bytes(type.encode(value)))]);
    }
    const fields = type.encode === undefined ? value : type.encode(value);
    if (type.as === 'struct') return this.fields(Kind.STRUCT, name(type.ruby), fields, undefined);
    return this.fields(Kind.OBJECT, name(type.ruby), fields, this.options.instanceVarPrefix ?? '');
  }

  private bytes(payload: unknown): Uint8Array {
    if (is.isUint8Array(payload)) return payload;
    throw this.reporter.refusal('The payload of an extension or a dump must be a Uint8Array', this.slot);
  }

  private tagged(tag: unknown, value: unknown): Branch {
    return new Branch(Kind.TAG, 0, [typeof tag === 'string' ? new Leaf(Kind.STRING, tag) : plainInteger(tag), value]);
  }

  private fields(kind: Kind, first: unknown, fields: object, prefix: string | undefined, variant = 0): Branch {
    if (Object(fields) !== fields) throw this.reporter.refusal('The fields of an object must be an object', this.slot);
    const children = [first];
    const names = new Set<string>();
    for (const [property, value] of Object.entries(fields)) {
      const field = prefix === undefined ? property : fieldName(property, prefix);
      if (names.has(field)) throw this.reporter.refusal('Two properties would become the same field', this.slot);
      names.add(field);
      children.push(name(field), value);
    }
    return new Branch(kind, variant, children);
  }

  private leaf(value: object | symbol): unknown {
    if (typeof value === 'symbol') {
      const key = Symbol.keyFor(value);
      return key === undefined ? undefined : name(key);
    }
    if (isScalar(value)) return value;
    if (value instanceof Uint8Array) return new Leaf(Kind.BYTES, value);
    if (ArrayBuffer.isView(value)) {
      const tag = (value as Int8Array)[Symbol.toStringTag];
      const type = TYPED_ARRAYS.findIndex((known) => known.name === tag);
      if (type >= 0) return new Leaf(Kind.TYPED_ARRAY, bytesOf(value), type);
      return is.isUint8Array(value) || is.isDataView(value) ? new Leaf(Kind.BYTES, bytesOf(value)) : undefined;
    }
    if (value instanceof RubySymbol) return name(value.name);
    if (value instanceof Extension) return new Leaf(Kind.EXTENSION, this.bytes(value.bytes), value.type);
    if (value instanceof Decimal) return new Leaf(Kind.DECIMAL, value.text);
    if (value instanceof CalendarDate) return new Leaf(Kind.DATE, value.text);
    if (value instanceof Rational) return new Leaf(Kind.RATIONAL, value.text);
    if (value instanceof RubyClass) return new Leaf(Kind.CLASS, value.name, CLASS_STYLES[value.kind]);
    if (value instanceof EncodedString) return this.encoded(value);
    if (!(value instanceof EthereumBytes)) return undefined;
    if (/^0x([\da-f]{2})+$/i.test(value.text)) return new Leaf(Kind.ETHEREUM, Buffer.from(value.text.slice(2), 'hex'));
    throw this.reporter.refusal('An address or bytes32 must be 0x and hexadecimal digits', this.slot);
  }

  private encoded({ bytes, encoding, isSymbol }: EncodedString): Leaf {
    if (!/^[ -~]{0,255}$/.test(encoding)) throw this.reporter.refusal('An encoding has an invalid name', this.slot);
    return new Leaf(isSymbol ? Kind.FOREIGN_SYMBOL : Kind.FOREIGN_STRING, bytes, encoding.length, encoding);
  }

  private payload(value: string | Uint8Array | EncodedString, style = StringStyle.UTF_8): Leaf {
    if (typeof value === 'string') return new Leaf(Kind.STRING, value, style);
    return value instanceof EncodedString ? this.encoded(value) : new Leaf(Kind.BYTES, this.bytes(value));
  }

  private branch(value: object): Branch | undefined {
    const prefix = this.options.instanceVarPrefix ?? '@';
    if (value instanceof RubyObject) return this.fields(Kind.OBJECT, name(value.className), value.fields, prefix);
    if (value instanceof RubyStruct) return this.fields(Kind.STRUCT, name(value.className), value.fields, undefined);
    if (value instanceof Tagged) return this.tagged(value.tag, value.value);
    if (value instanceof RawRegexp) return this.rawRegexp(value);
    if (value instanceof RubyBytes) {
      return new Branch(Kind.DUMPED_BYTES, 0, [name(value.className), this.payload(value.payload)]);
    }
    if (value instanceof RubyDump) {
      const style = value.method === '_dump_data' ? DumpStyle.DUMP_DATA : DumpStyle.MARSHAL_DUMP;
      return new Branch(Kind.DUMPED_VALUE, style, [name(value.className), value.value]);
    }
    if (!(value instanceof RubyAnnotated)) return undefined;
    const { annotation } = value;
    const inner = new Inner(value.value);
    if ('variables' in annotation) return this.fields(Kind.VARIABLES, inner, annotation.variables, prefix);
    if ('module' in annotation) return new Branch(Kind.EXTENDED, 0, [name(annotation.module), inner]);
    if ('subclass' in annotation) return new Branch(Kind.SUBCLASS, 0, [name(annotation.subclass), inner]);
    return new Branch(Kind.DEFAULTED, 0, [inner, annotation.default]);
  }

  private rawRegexp({ source, flags, dialect }: RawRegexp): Branch {
    const variant = dialect === 'ruby' ? rubyRegexpVariant(flags.replace('u', '')) : jsRegexpVariant(flags);
    if (variant === undefined) throw this.reporter.refusal(`A regexp has flags that ${dialect} lacks`, this.slot);
    if (dialect !== 'ruby') return new Branch(Kind.REGEXP, variant, [this.payload(source)]);
    // Ruby labels an ASCII source as US-ASCII, and sets FIXED_ENCODING for any other.
    const isAsciiOrBytes = typeof source === 'string' ? isAsciiText(source) : source instanceof Uint8Array;
    const ascii = isAsciiOrBytes && !flags.includes('u');
    const part = this.payload(source, ascii ? StringStyle.US_ASCII : StringStyle.UTF_8);
    return new Branch(Kind.REGEXP, ascii ? variant : variant | RubyFlag.FIXED_ENCODING, [part]);
  }

  private builtIn(value: object): unknown {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null || Array.isArray(value)) return value;
    if (is.isMap(value)) {
      const children: unknown[] = [];
      for (const [key, member] of value)
        children.push(typeof key === 'string' ? new Leaf(Kind.STRING, key) : key, member);
      return new Branch(Kind.MAP, MapStyle.KEYED, children);
    }
    if (is.isSet(value)) return new Branch(Kind.SET, 0, [...value]);
    if (value instanceof Error || is.isNativeError(value)) return this.error(value);
    if (is.isRegExp(value)) {
      if (value.lastIndex !== 0) this.reporter.lose('regexp-flags-dropped', this.slot);
      return this.rawRegexp(new RawRegexp(value.source, value.flags, 'javascript'));
    }
    if (is.isAnyArrayBuffer(value)) return new Leaf(Kind.BYTES, new Uint8Array(value));
    return is.isBoxedPrimitive(value) && !is.isSymbolObject(value) ? value.valueOf() : undefined;
  }

  private error(error: Error): Branch {
    const fields: Record<string, unknown> = { __proto__: null, message: String(error.message) };
    const withStack = this.options.stacks ?? (this.targetFeatures & Feature.ERROR) !== 0;
    const causes = this.options.discreet ? [] : ['cause', 'errors'];
    for (const property of [...(withStack ? ['stack'] : []), ...causes, ...Object.keys(error)]) {
      if (property !== 'name' && Object.hasOwn(error, property)) fields[property] = Reflect.get(error, property);
    }
    const ancestor = Math.max(
      0,
      ERROR_CLASSES.findLastIndex((known) => error instanceof known),
    );
    return this.fields(Kind.ERROR, name(String(error.name)), fields, undefined, ancestor);
  }

  /**
   * An instance of an unknown class is encoded as its own members, as in JSON. It is refused if they omit its content.
   */
  private unknownInstance(value: object | symbol): object {
    const { reporter, slot } = this;
    if (typeof value !== 'object') throw reporter.refusal(`A ${typeof value} cannot be encoded`, slot);
    const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
    const isOpaque = OPAQUE.test(tag) || (Symbol.iterator in value && Object.keys(value).length === 0);
    if (isOpaque || ArrayBuffer.isView(value))
      throw reporter.refusal(`An object of type ${tag} cannot be encoded`, slot);
    // Compare by name, because an object from another realm has a different `Object` constructor.
    const className = Object.getPrototypeOf(value).constructor?.name;
    if (className !== undefined && className !== 'Object') reporter.lose('class-dropped', slot);
    return value;
  }
}

/** Converts a small bigint tag to a number. The tape would otherwise mark it as a BigInt, which a tag never is. */
function plainInteger(tag: unknown): unknown {
  return typeof tag === 'bigint' && Number.isSafeInteger(Number(tag)) ? Number(tag) : tag;
}
