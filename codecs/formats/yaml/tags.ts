// The recognised tags: those of https://yaml.org/type and of Ruby's Psych. Any other is kept as a TAG.

export const STANDARD = 'tag:yaml.org,2002:';

export type NodeType = 'scalar' | 'sequence' | 'mapping';

export type Meaning =
  | 'plain'
  /** The tag `!` on a scalar. */
  | 'bare'
  | 'null'
  | 'bool'
  | 'int'
  | 'float'
  | 'binary'
  | 'timestamp'
  | 'set'
  | 'omap'
  | 'symbol'
  | 'class'
  | 'module'
  | 'regexp'
  | 'decimal'
  | 'rational'
  | 'exception'
  | 'string with variables'
  | 'array with variables'
  | 'hash with variables'
  | 'range'
  | 'object'
  | 'struct'
  | 'subclass';

const standard = (...names: Meaning[]): [string, Meaning][] => names.map((name) => [STANDARD + name, name]);

/** A key that ends in a colon is followed by the name of a class. */
const MEANINGS: Record<NodeType, ReadonlyMap<string, Meaning>> = {
  scalar: new Map([
    ...standard('null', 'bool', 'int', 'float', 'binary', 'timestamp'),
    ['!', 'bare'],
    [`${STANDARD}str`, 'plain'],
    [`${STANDARD}merge`, 'plain'],
    ['!ruby/string', 'plain'],
    ['!binary', 'binary'],
    ['!ruby/symbol', 'symbol'],
    ['!ruby/sym', 'symbol'],
    ['!ruby/class', 'class'],
    ['!ruby/module', 'module'],
    ['!ruby/regexp', 'regexp'],
    ['!ruby/object:BigDecimal', 'decimal'],
    ['!ruby/object:DateTime', 'timestamp'],
    ['!ruby/string:', 'subclass'],
  ]),
  sequence: new Map([...standard('omap'), ['!', 'plain'], [`${STANDARD}seq`, 'plain'], ['!ruby/array:', 'subclass']]),
  mapping: new Map([
    ...standard('set'),
    ['!', 'plain'],
    [`${STANDARD}map`, 'plain'],
    ['!ruby/range', 'range'],
    ['!ruby/object', 'object'],
    ['!ruby/object:', 'object'],
    ['!ruby/struct:', 'struct'],
    ['!ruby/hash:', 'subclass'],
  ]),
};

/** The further tags of the dialect `ruby`, and the short ones that Psych took over from Syck. */
const RUBY_MEANINGS: Record<NodeType, ReadonlyMap<string, Meaning>> = {
  scalar: new Map([
    ...MEANINGS.scalar,
    ['!ruby/object:Rational', 'rational'],
    ['!float', 'float'],
    ['!str', 'plain'],
    ['!str:', 'subclass'],
  ]),
  sequence: new Map([...MEANINGS.sequence, ['!omap', 'omap'], ['!seq:', 'subclass']]),
  mapping: new Map([
    ...MEANINGS.mapping,
    ['!ruby/exception:', 'exception'],
    ['!ruby/string', 'string with variables'],
    ['!ruby/string:', 'string with variables'],
    ['!ruby/array:', 'array with variables'],
    ['!ruby/hash-with-ivars', 'hash with variables'],
    ['!ruby/hash-with-ivars:', 'hash with variables'],
    ['!ruby/object:Hash', 'plain'],
    ['!set', 'set'],
    ['!map:', 'subclass'],
  ]),
};

export function meaningOf(tag: string, nodeType: NodeType, isRuby: boolean): Meaning | undefined {
  const meanings = (isRuby ? RUBY_MEANINGS : MEANINGS)[nodeType];
  const afterColon = tag.indexOf(':') + 1;
  if (afterColon === tag.length) return undefined;
  return meanings.get(tag) ?? meanings.get(tag.slice(0, afterColon));
}

/** Replaces a tag's handle with its prefix. Returns undefined for a tag that is incomplete or cannot be decoded. */
export function expandTag(written: string, prefixes: ReadonlyMap<string, string>): string | undefined {
  if (written === '!') return written;
  if (written.startsWith('!<')) return /^!<!{0,2}>$/.test(written) ? undefined : written.slice(2, -1);
  const handle = written.slice(0, written.lastIndexOf('!') + 1);
  const prefix = prefixes.get(handle) ?? (handle === '!!' ? STANDARD : undefined);
  if (prefix === undefined) return written;
  const suffix = decoded(written.slice(handle.length));
  return suffix ? prefix + suffix : undefined;
}

/** Returns the class name in a tag: `User` for `!ruby/object:User`. */
export function classIn(tag: string): string {
  return tag.includes(':') ? tag.slice(tag.indexOf(':') + 1) : 'Object';
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** A tag's name on the tape: a local one without its `!`, a global one as its URI. */
export function nameOfTag(tag: string): string {
  return tag.startsWith('!') ? (decoded(tag.slice(1)) ?? tag.slice(1)) : tag;
}

/** The inverse of `nameOfTag`: returns the tag in the form that the parser reports. */
export function tagOfName(name: string): string {
  if (/^(tag:|urn:|https?:\/\/)[\w;/?:@&=+$,.~*'()#-]+$/.test(name)) return name;
  return `!${encodeURIComponent(name)
    .replace(/%2F|%3A/g, decodeURIComponent)
    .replaceAll('!', '%21')}`;
}
