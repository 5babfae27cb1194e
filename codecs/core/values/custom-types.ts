// Maps an application's own classes and constants to MessagePack extensions, tags and Ruby classes.
import { CodecError } from '../base/errors.js';

export type Class<Instance> = abstract new (...parameters: never[]) => Instance;
export type Tag = number | bigint | string;

/** Maps a class to a MessagePack extension. */
export interface ExtensionType<Instance> {
  class: Class<Instance>;
  extension: number;
  encode(instance: Instance): Uint8Array;
  decode(bytes: Buffer): Instance;
}

/** Maps a class to a tagged value. CBOR's tags are numbers; `tagged` and `typed-json` also allow strings. */
export interface TagType<Instance, Payload = unknown> {
  class: Class<Instance>;
  tag: Tag;
  encode(instance: Instance): Payload;
  decode(payload: Payload): Instance;
}

/**
 * Maps a class to a Ruby object or Struct. Without `encode` and `decode`, the fields are copied and the constructor is
 * not called.
 */
export interface RubyFieldsType<Instance, Fields = unknown> {
  class: Class<Instance>;
  ruby: string;
  as?: 'object' | 'struct';
  encode?(instance: Instance): Fields & object;
  decode?(fields: Fields): Instance;
}

/** Maps a class to a Ruby object with `marshal_dump`. */
export interface RubyDumpType<Instance, Payload = unknown> {
  class: Class<Instance>;
  ruby: string;
  as: 'marshal_dump';
  encode(instance: Instance): Payload;
  decode(payload: Payload): Instance;
}

/** Maps a class to a Ruby object with `_dump`. */
export interface RubyBytesType<Instance> {
  class: Class<Instance>;
  ruby: string;
  as: '_dump';
  encode(instance: Instance): Uint8Array;
  decode(bytes: Buffer): Instance;
}

export type RubyType<Instance = unknown, Payload = unknown> =
  RubyFieldsType<Instance, Payload> | RubyDumpType<Instance, Payload> | RubyBytesType<Instance>;

/**
 * An entry of the option `types`. It maps one of your classes to a MessagePack extension, a tag or a Ruby class.
 * @example const userType: CustomType = { class: User, ruby: 'User' };
 */
export type CustomType<Instance = unknown, Payload = unknown> =
  ExtensionType<Instance> | TagType<Instance, Payload> | RubyType<Instance, Payload>;

/**
 * An entry of the option `constants`: an object, function or symbol that is recognised by identity. It is written as an
 * empty extension, or as a tag on null.
 * @example const deleted: Constant = { value: Symbol('deleted'), extension: 9 };
 */
export type Constant = { value: object | symbol; extension: number } | { value: object | symbol; tag: Tag };

/**
 * Returns its argument unchanged. It exists so that TypeScript can infer the parameters of `encode` and `decode`.
 * @example defineType({ class: URL, tag: 32, encode: (url) => url.href, decode: (href) => new URL(href) })
 */
export function defineType<Instance>(type: ExtensionType<Instance>): CustomType;
export function defineType<Instance, Payload>(type: TagType<Instance, Payload>): CustomType;
export function defineType<Instance, Payload = Record<string, unknown>>(type: RubyType<Instance, Payload>): CustomType;
export function defineType(type: CustomType): CustomType {
  return type;
}

const RUBY_LAYOUTS = [undefined, 'object', 'struct', 'marshal_dump', '_dump'];
const TIMESTAMP_EXTENSION = -1;

/** 7 and 7n are the same tag, but "7" is a different one. */
export function sameTag(left: Tag, right: Tag): boolean {
  return typeof left === 'string' || typeof right === 'string' ? left === right : BigInt(left) === BigInt(right);
}

function isTag(tag: unknown): boolean {
  if (typeof tag === 'bigint') return tag === BigInt.asUintN(64, tag);
  return typeof tag === 'string' || (Number.isSafeInteger(tag) && (tag as number) >= 0);
}

function invalid(where: string, fault: string): CodecError {
  return new CodecError('invalid-option', `Invalid ${where}: ${fault}`);
}

/**
 * Validates the entry's identifier on the wire, and returns it as text. Two entries conflict if their texts are equal.
 */
function wireName(entry: CustomType | Constant, where: string, choices: string[]): string {
  if (
    typeof entry !== 'object' ||
    entry === null ||
    ['extension', 'tag', 'ruby'].filter((c) => c in entry).length !== 1
  )
    throw invalid(where, `it needs exactly one of ${choices.join(', ')}`);
  if ('extension' in entry) {
    const { extension } = entry;
    if ((extension << 24) >> 24 === extension && extension !== TIMESTAMP_EXTENSION) return `extension ${extension}`;
    throw invalid(where, 'an extension is an integer from -128 to 127, and -1 is the timestamp');
  }
  if ('tag' in entry) {
    if (isTag(entry.tag)) return `tag ${typeof entry.tag === 'string' ? JSON.stringify(entry.tag) : entry.tag}`;
    throw invalid(where, 'a tag is a string or an integer from 0 to 2^64-1');
  }
  if (!choices.includes('ruby')) throw invalid(where, `it needs exactly one of ${choices.join(', ')}`);
  if (typeof entry.ruby !== 'string' || entry.ruby === '') throw invalid(where, 'ruby is the name of a class');
  if (!RUBY_LAYOUTS.includes(entry.as)) throw invalid(where, `as is one of ${RUBY_LAYOUTS.slice(1).join(', ')}`);
  return `Ruby class ${entry.ruby}`;
}

export function checkCustomTypes(types: readonly CustomType[] = [], constants: readonly Constant[] = []): void {
  const owners = new Map<string, string>();
  const claim = (name: string, where: string): void => {
    if (owners.has(name)) throw invalid(where, `the ${name} already belongs to ${owners.get(name)}`);
    owners.set(name, where);
  };
  for (const [index, type] of types.entries()) {
    const where = `types[${index}]`;
    claim(wireName(type, where, ['extension', 'tag', 'ruby']), where);
    if (typeof type.class !== 'function' || type.class.prototype === undefined)
      throw invalid(where, 'it needs a class');
    const copiesFields = 'ruby' in type && type.as !== 'marshal_dump' && type.as !== '_dump';
    for (const name of ['encode', 'decode'] as const) {
      if (typeof type[name] !== 'function' && !(copiesFields && type[name] === undefined))
        throw invalid(where, `it needs the function ${name}`);
    }
  }
  for (const [index, constant] of constants.entries()) {
    const where = `constants[${index}]`;
    claim(wireName(constant, where, ['extension', 'tag']), where);
    if (Object(constant.value) !== constant.value && typeof constant.value !== 'symbol')
      throw invalid(where, 'its value must be an object, a function or a symbol');
  }
}
