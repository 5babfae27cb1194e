import { expect, it } from 'vitest';
import { convert, createConvertStream, decode, encode } from '../../../../../src/index.js';
import { ruby, rubyDumps, rubyLines } from '../../../../interop/ruby/index.js';
import { selfDescribing } from '../../../../support/formats.js';
import { errorOf, run, SEED, seededRandom } from '../../../../support/index.js';
import { needs, programPeer } from '../../../../support/needs.js';

const sortKeys = true;
const sorted = (typedJson, to = 'typed-json', options = {}) =>
  convert(typedJson, { from: 'typed-json', to, sortKeys, ...options }).bytes;
const jq = programPeer('jq');

/** U+FF5E is before an emoji by code point, and after it in UTF-16. */
const PIECES = ['', 'a', 'B', 'b', '9', '10', ' ', '"', '\n', 'é', '～', '🙂', 'x'.repeat(70)];

function randomJson(random, depth) {
  const below = (limit) => Math.floor(random() * limit);
  const key = () => JSON.stringify(PIECES[below(PIECES.length)] + PIECES[below(PIECES.length)]);
  const list = (item) => Array.from({ length: below(depth === 3 ? 40 : 5) }, item);
  if (depth === 0) return String(below(100));
  const value = () => randomJson(random, below(depth));
  return below(4) === 0 ? `[${list(value)}]` : `{${list(() => `${key()}:${value()}`)}}`;
}

it(`gives what jq gives, in a sequence and in a stream (SEED=${SEED})`, needs(jq), async () => {
  const random = seededRandom(SEED);
  const lines = Array.from({ length: 200 }, () => `${randomJson(random, 3)}\n`).join('');
  const expected = run(jq, ['--sort-keys', '--compact-output', '.'], lines).toString();
  const options = { from: 'ndjson', to: 'ndjson', sortKeys };
  expect(convert(lines, options).bytes.toString()).toBe(expected);
  expect(Buffer.concat(await createConvertStream(options).end(lines).toArray()).toString()).toBe(expected);
});

it.each(selfDescribing)('sorts for %s, without a loss', (to) => {
  const bytes = sorted('[{"b":[{"z":1,"y":2}],"a":{}}]', to, { strict: true });
  expect(convert(bytes, { from: to, to: 'json' }).bytes.toString()).toBe('[{"a":{},"b":[{"y":2,"z":1}]}]');
});

it('sorts for encode and decode', () => {
  expect(encode('json', { b: 1, a: 2 }, { sortKeys }).toString()).toBe('{"a":2,"b":1}');
  expect(Object.keys(decode('json', '{"b":1,"a":2}', { sortKeys }))).toEqual(['a', 'b']);
});

it('sorts the keys that the target shows', () => {
  const source = '{"$map":[[9,0],[{"$symbol":"a"},{"$class":"A","b":1,"#":2}],[10,0]]}';
  expect(sorted(source, 'json').toString()).toBe('{"10":0,"9":0,"a":{"#":2,"$class":"A","b":1}}');
  expect([...decode('msgpack', sorted(source, 'msgpack')).keys()]).toEqual([9, 10, 'a']);
});

it('orders keys of different kinds, and keeps the order of equal ones and of containers', () => {
  const big = { $integer: '36893488147419103232' };
  const inOrder = [null, false, true, { $float: 'NaN' }, -1, 0.5, 2, big, 'a', { $symbol: 'a' }, 'b'];
  const mapOf = (entries) => JSON.stringify({ $map: entries });
  const pairs = inOrder.map((key) => [key, 0]);
  const rest = [
    ['c', 2],
    ['c', 1],
    [[2], 0],
    [[1], 0],
  ];
  expect(sorted(mapOf([...rest, ...pairs.toReversed()])).toString()).toBe(mapOf([...pairs, ...rest]));
});

it.each(['marshal', 'cbor', 'yaml', 'ebjs', 'tagged', 'typed-json'])('keeps sharing and cycles in %s', (to) => {
  const shared = { y: 1, x: 2 };
  const value = { c: shared, b: [shared], a: null };
  Object.assign(shared, { w: value });
  const back = decode(to, encode(to, value, { sortKeys }));
  expect([Object.keys(back), Object.keys(back.c)]).toEqual([
    ['a', 'b', 'c'],
    ['w', 'x', 'y'],
  ]);
  expect([back.b[0] === back.c, back.c.w === back]).toEqual([true, true]);
});

it("sorts Ruby's hashes and objects, but not a Struct or a Set", needs(ruby), () => {
  const dumps = rubyDumps([
    '{ b: 1, a: Time.at(0, 1, :nsec).utc, "c" => 3 }',
    'User.new.tap { |user| user.instance_eval { @b = 1; @a = 2 } }',
    '[(Line = Struct.new(:to, :from)).new(1, 2), Set[2, 1], 1..2]',
  ]).map((dump) => convert(dump, { from: 'marshal', to: 'marshal', sortKeys }).bytes);
  const script =
    'Line = Struct.new(:to, :from); inputs.each { |dump| puts Marshal.load(dump).inspect.sub(/:0x\\h+/, "") }';
  expect(rubyLines(script, dumps)).toEqual([
    '{:a=>1970-01-01 00:00:00.000000001 UTC, :b=>1, "c"=>3}',
    '#<User @a=2, @b=1>',
    '[#<struct Line to=1, from=2>, #<Set: {2, 1}>, 1..2]',
  ]);
});

it('charges for the bytes that it compares', () => {
  const prefix = 'x'.repeat(1000);
  const random = seededRandom(SEED);
  const json = JSON.stringify(Object.fromEntries(Array.from({ length: 1000 }, () => [prefix + random(), 0])));
  const options = { from: 'json', to: 'msgpack', limits: { maxWork: 2e6 } };
  expect(convert(json, options).losses).toEqual({});
  expect(errorOf(() => convert(json, { ...options, sortKeys })).code).toBe('too-much-work');
});
