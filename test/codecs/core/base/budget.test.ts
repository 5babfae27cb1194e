import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Budget } from '../../../../codecs/index.js';
import { convert, decode, encode } from '../../../../src/index.js';
import { engine, errorOf, seededRandom } from '../../../support/index.js';

const list = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join(',');
const written = (to, typedJson) => convert(typedJson, { from: 'typed-json', to }).bytes;

function stepsOf(bytes, from, to, options = {}) {
  const budget = new Budget(Infinity);
  const { registry } = engine;
  if (to === 'decode') engine.decode(registry.get(from), bytes, engine.resolve(options), budget);
  else engine.transcode(bytes, registry.get(from), registry.get(to), engine.resolve(options), budget);
  return budget.spent;
}

describe('a budget', () => {
  it('fails every charge after the first that it does not cover', () => {
    const budget = new Budget(100);
    budget.charge(100);
    expect([budget.isExhausted, budget.affordable(1)]).toEqual([false, 0]);
    expect(errorOf(() => budget.charge(1)).code).toBe('too-much-work');
    expect([errorOf(() => budget.charge(0)).code, budget.isExhausted]).toEqual(['too-much-work', true]);
  });

  it('ends at its deadline, whatever steps it has left', () => {
    expect(errorOf(() => new Budget(Infinity, performance.now() - 1).charge(20_000)).code).toBe('too-much-work');
  });

  it('comes from maxWork, and the error says how to raise it', () => {
    const text = JSON.stringify(Array(1000).fill('a'));
    const error = errorOf(() => convert(text, { from: 'json', to: 'cbor', limits: { maxWork: 1000 } }));
    expect(error).toMatchObject({ code: 'too-much-work', status: 413, message: expect.stringContaining('maxWork') });
    expect(convert(text, { from: 'json', to: 'cbor', limits: { maxWork: 100_000 } }).bytes).toHaveLength(2003);
  });

  it('does not count the reading of a JavaScript value, whose size is not known before', () => {
    expect(encode('json', 'x'.repeat(4 << 20), { limits: { maxWork: 2_000_000 } })).toHaveLength((4 << 20) + 2);
  });

  it('grows with the bytes that were sent, more than with those that they inflate to', () => {
    const text = Buffer.from(`[${'0,'.repeat(2 << 20)}0]`);
    const options = { from: 'json', to: 'msgpack', limits: { maxWork: 6_000_000 } };
    expect(convert(text, options).bytes).toHaveLength((2 << 20) + 6);
    expect(errorOf(() => convert(gzipSync(text, { level: 1 }), options)).code).toBe('too-much-work');
  });

  it('leaves the kernels usable after it has stopped one', () => {
    const floats = `[${list(1000, () => '2.4703282292062327208829e-324')}]`;
    expect(errorOf(() => decode('json', floats, { limits: { maxWork: 50_000 } })).code).toBe('too-much-work');
    expect(decode('json', floats)).toEqual(Array(1000).fill(5e-324));
  });
});

describe('keys that collide in V8', () => {
  const setOf = (members) => written('cbor', `{"$set":[${members}]}`);
  const lowBitsZero = (index) => BigInt(index + 1) << 64n;

  it('are refused before they are inserted', () => {
    expect(errorOf(() => decode('cbor', setOf(list(15_000, lowBitsZero)))).code).toBe('too-much-work');
  });

  it('decode while they are few', () => {
    expect(decode('cbor', setOf(list(2000, lowBitsZero))).size).toBe(2000);
  });

  it.each([
    ['small integers', (index) => index * 4096],
    ['floats', (index) => index + 0.5],
    ['long integers', (index) => (1n << 70n) + BigInt(index)],
  ])('do not make ordinary %s dear', (_kind, member) => {
    expect(stepsOf(setOf(list(20_000, member)), 'cbor', 'decode') / 20_000).toBeLessThan(400);
  });

  it('include very long names of equal length', () => {
    const object = (length) => `{${list(200, (index) => `"${'k'.repeat(length)}${100 + index}":0`)}}`;
    expect(stepsOf(object(16_400), 'json', 'decode') / stepsOf(object(16_300), 'json', 'decode')).toBeGreaterThan(5);
  });

  it('include very long symbols that are kept', () => {
    const symbols = (length) => `[${list(200, (index) => `{"$symbol":"${'k'.repeat(length)}${100 + index}"}`)}]`;
    const steps = (length) => stepsOf(symbols(length), 'typed-json', 'decode', { symbols: 'keep' });
    expect(steps(16_400) / steps(16_300)).toBeGreaterThan(3);
  });
});

it('compiles a regexp once, however many copies the target needs', () => {
  const regexp = '{"$id":1,"$regexp":"\\\\p{RGI_Emoji}","$flags":"v","$as":"JavaScript"}';
  const steps = (copies) => stepsOf(`[${regexp},${list(copies, () => '{"$ref":1}')}]`, 'typed-json', 'devgrid');
  expect(steps(100) / steps(1)).toBeLessThan(1.1);
});

it('charges for the compressed bytes of a Rails cache entry before zlib reads them', () => {
  const entry = Buffer.concat([Buffer.of(1), deflateSync(encode('marshal', ['x'.repeat(100_000)]), { level: 0 })]);
  const read = (maxWork) => convert(entry, { from: 'marshal', to: 'json', unwrap: 'rails-cache', limits: { maxWork } });
  expect(errorOf(() => read(700_000)).code).toBe('too-much-work');
  expect(read(2_000_000).bytes).toHaveLength(100_002);
});

it('counts what records share against maxValues for the whole sequence', () => {
  const array = `[{"$id":1,"$value":[${list(99, () => 0)}]},${list(9, () => '{"$ref":1}')}]`;
  const split = (maxValues) =>
    convert(array, { from: 'typed-json', to: 'tagged', sequence: true, limits: { maxValues } });
  expect(errorOf(() => split(1000))).toMatchObject({ code: 'too-many-values', pointer: '/9' });
  expect(split(1001).losses).toEqual({ 'shared-to-copy': 9 });
});

it('gives a pointer that is too long as its nearest ancestor', () => {
  const random = seededRandom(1);
  for (let round = 0; round < 20; round++) {
    const keys = Array.from({ length: 60 }, () => '/~é'.repeat(20 + random() * 100));
    const json = `${keys.map((key) => `{"${key}":`).join('')}{"$symbol":"a"}${'}'.repeat(keys.length)}`;
    const { pointer } = errorOf(() => convert(json, { from: 'typed-json', to: 'json', strict: true }));
    expect(pointer.length).toBeGreaterThan(1400);
    expect(pointer.length).toBeLessThanOrEqual(2048);
    expect(convert(json, { from: 'typed-json', to: 'json', select: pointer }).bytes[0]).toBe(0x7b);
  }
});

describe('work that is much slower than a kernel', () => {
  const SIZE = 6000;
  const filled = (unit) => unit.repeat(SIZE / unit.length);

  it.each([
    ['escapes in a literal', `${filled('\\n')}1`, 'escaped'],
    ['tokens of hex', `${filled('20 ')}31`, 'hex'],
  ])('charges for %s', (_name, text, input) => {
    expect(stepsOf(text, 'json', 'json', { input }) / SIZE).toBeGreaterThan(13);
  });

  it.each([
    ['escapes', `"${filled('\x7f')}"`],
    ['lines', `["a${filled('\\n')}a"]`],
  ])('charges for %s that YAML writes', (_name, json) => {
    expect(stepsOf(json, 'typed-json', 'yaml') / SIZE).toBeGreaterThan(14);
  });

  it('charges for a tag that YAML writes', () => {
    const steps = (to) => stepsOf(`!${filled('a')} 1`, 'yaml', to);
    expect((steps('yaml') - steps('tagged')) / SIZE).toBeGreaterThan(14);
  });

  it('charges for YAML before it is scanned', () => {
    expect(stepsOf(filled('...\n'), 'yaml', 'json') / SIZE).toBeGreaterThan(8);
  });

  it('charges for compressing at the speed of the worst text', () => {
    expect(stepsOf(`"${filled('a')}"`, 'json', 'json', { compress: 'gzip' }) / SIZE).toBeGreaterThan(20);
  });
});
