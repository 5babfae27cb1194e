// Small inputs that ask for much work, and large ones that ask for it all at once. Each stands for a kind.
import { convert } from '#dist/src/index.js';

export interface CostlyInput {
  readonly name: string;
  readonly from: string;
  /** A format, or `decode` for the library's function. */
  readonly to: string;
  /** As the library takes them. They are query parameters too. */
  readonly options?: Readonly<Record<string, string | boolean>>;
  /** The input is a sequence for `/convert/stream`. */
  readonly isStream?: true;
  body(): Buffer;
}

const MIB = 1024 * 1024;
export const list = (count: number, item: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => item(index)).join(',');
const text = (content: string) => (): Buffer => Buffer.from(content);
const from = (to: string, typedJson: string): Buffer => convert(typedJson, { from: 'typed-json', to }).bytes;

/** Typed JSON of arrays that each hold the next one twice, so it stands for 2^levels copies of the leaf. */
export function doubling(levels: number, leaf: string): string {
  let value = leaf;
  for (let id = 0; id < levels; id++) value = `[{"$id":${id},"$value":${value}},{"$ref":${id}}]`;
  return value;
}

const regexp = (source: string): string => JSON.stringify({ $regexp: source, $flags: 'v', $as: 'JavaScript' });
const longKey = (index: number): string => `"${'k'.repeat(16_400)}${1000 + index}"`;

export const COSTLY_INPUTS: readonly CostlyInput[] = [
  {
    name: 'copies of a costly regexp',
    from: 'tagged',
    to: 'devgrid',
    body: () => from('tagged', doubling(10, regexp('\\p{RGI_Emoji}('))),
  },
  {
    name: 'many costly regexps',
    from: 'typed-json',
    to: 'devgrid',
    body: () => Buffer.from(`[${list(500, (index) => regexp(`\\p{RGI_Emoji}${index}`))}]`),
  },
  {
    name: 'select goes round a cycle',
    from: 'yaml',
    to: 'yaml',
    options: { select: '/'.repeat(15_000) },
    body: text(`&a {${list(600, (index) => index.toString(36))},"": *a}`),
  },
  {
    name: 'a key of shared parts',
    from: 'marshal',
    to: 'msgpack',
    body: () => from('marshal', `{"$map":[[${doubling(19, `[${list(14, () => '-1e15')}]`)},1],[1,2]]}`),
  },
  {
    name: 'a key of shared parts, as text',
    from: 'marshal',
    to: 'json',
    body: () => from('marshal', `{"$map":[[${doubling(20, `"${'é'.repeat(100)}"`)},1],[1,2]]}`),
  },
  {
    name: 'a stream of expanding records',
    from: 'cbor',
    to: 'ndjson',
    isStream: true,
    body: () =>
      Buffer.concat(Array(100).fill(from('cbor', doubling(13, '{"$time":"2024-01-15T14:30:05.123456789Z"}')))),
  },
  {
    name: 'a stream of one large record',
    from: 'ndjson',
    to: 'msgpack',
    isStream: true,
    body: () => Buffer.from(`"${'x'.repeat(30 * MIB)}"\n`),
  },
  {
    name: 'records that share one value',
    from: 'typed-json',
    to: 'tagged',
    options: { sequence: true },
    body: text(`[{"$id":1,"$value":[${list(15_000, () => '0')}]},${list(3000, () => '{"$ref":1}')}]`),
  },
  { name: 'dense YAML', from: 'yaml', to: 'json', body: () => Buffer.from(`[${':,'.repeat(524_000)}]`) },
  { name: 'YAML that is slow to scan', from: 'yaml', to: 'json', body: () => Buffer.alloc(600_000, '...\n') },
  {
    name: 'text that YAML must escape',
    from: 'json',
    to: 'yaml',
    body: () => Buffer.from(`"${'\x7f'.repeat(30 * MIB)}"`),
  },
  { name: 'words that may be base64', from: 'json', to: 'cbor', body: () => Buffer.alloc(30 * MIB, 'ab ') },
  {
    name: 'a literal of escapes',
    from: 'msgpack',
    to: 'json',
    options: { input: 'escaped' },
    body: () => Buffer.alloc(240_000, '\\n'),
  },
  {
    name: 'a pointer through long keys',
    from: 'tagged',
    to: 'json',
    options: { strict: true },
    body: () => from('tagged', `${`{"${'/'.repeat(1024)}":`.repeat(990)}{"$symbol":"a"}${'}'.repeat(990)}`),
  },
  {
    name: 'integers that collide in a Set',
    from: 'cbor',
    to: 'decode',
    body: () => from('cbor', `{"$set":[${list(15_000, (index) => `${BigInt(index + 1) << 64n}`)}]}`),
  },
  {
    name: 'long keys that collide in an object',
    from: 'json',
    to: 'decode',
    body: () => Buffer.from(`{${list(1000, (index) => `${longKey(index)}:0`)}}`),
  },
  {
    name: 'long ids that collide',
    from: 'typed-json',
    to: 'tagged',
    body: () => Buffer.from(`[${list(1000, (index) => `{"$id":${longKey(index)}}`)}]`),
  },
  {
    name: 'millions of empty sets',
    from: 'cbor',
    to: 'decode',
    body: () => Buffer.from(`9a003d0900${'d9010280'.repeat(4e6)}`, 'hex'),
  },
  {
    name: 'a pack of zeros',
    from: 'tagged',
    to: 'json',
    body: () => convert(`[${'0,'.repeat(4e6)}0]`, { from: 'json', to: 'tagged' }).bytes,
  },
  {
    name: 'long integers',
    from: 'json',
    to: 'marshal',
    body: () => Buffer.from(`[${list(10, (index) => `${'9'.repeat(99_000)}${index}`)}]`),
  },
  {
    name: 'floats between two floats',
    from: 'json',
    to: 'msgpack',
    body: () => Buffer.from(`[${list(30_000, () => '2.4703282292062327208829e-324')}]`),
  },
  {
    name: 'deep indentation',
    from: 'json',
    to: 'json',
    options: { pretty: true },
    body: text(`${'['.repeat(999)}${list(50_000, () => '0')}${']'.repeat(999)}`),
  },
  {
    name: 'text in a code page',
    from: 'json',
    to: 'msgpack',
    options: { charset: 'ibm437' },
    body: () => Buffer.from(`"${'\x80'.repeat(MIB - 2)}"`, 'latin1'),
  },
  {
    name: 'escaped base64',
    from: 'msgpack',
    to: 'json',
    options: { input: 'base64' },
    body: () => Buffer.from('%2B '.repeat(MIB / 4)),
  },
];
