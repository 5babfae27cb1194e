// What several of the smaller formats have in common: values that once changed silently, and work that must be charged.
import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Budget } from '../../../codecs/index.js';
import { decode, Float } from '../../../src/index.js';
import { convert, engine, errorOf, hex, toHex, toJson } from '../../support/index.js';

describe('exactness', () => {
  it.each(['devgrid', 'ebjs'])('reports a fixed encoding that a regexp loses in %s', (to) => {
    const losses = (dump) => convert(hex(dump), 'marshal', to).losses;
    expect(losses('0408492f066110063a064554')).toEqual({ 'regexp-flags-dropped': 1 });
    // /a/i and /é/ come back as they were.
    expect(losses('0408492f066101063a064546')).toEqual({});
    expect(losses('0408492f07c3a910063a064554')).toEqual({});
  });

  it.each([100, 109, 118, 122, 127])('keeps the devgrid extension %i', (type) => {
    const bytes = Buffer.of(0xd4, type, 3);
    expect(toJson(bytes, 'devgrid')).toBe(`{"$ext":${type},"$bytes":"Aw=="}`);
    expect(convert(bytes, 'msgpack', 'devgrid')).toEqual({ bytes, losses: {} });
  });

  it.each([
    ['04085b06660631', '[1.0]'],
    ['04085b0666072d30', '[-0.0]'],
    ['04087b0766063154690646', '{"__float__1.0":true,"__integer__1":false}'],
  ])('keeps the whole float of %s in marshal-json', (dump, json) => {
    expect(convert(hex(dump), 'marshal', 'marshal-json', { strict: true }).bytes.toString()).toBe(json);
    expect(toHex(json, 'marshal-json', 'marshal')).toBe(dump);
  });

  it('advises bigints=string for ebjs, which then gets text', () => {
    const json = '[9007199254740993,-1152921504606846976,100000000000000000000001,5]';
    expect(errorOf(() => convert(json, 'json', 'ebjs')).message).toContain("{ bigints: 'string' }");
    expect(toJson(convert(json, 'json', 'ebjs', { bigints: 'string' }).bytes, 'ebjs')).toBe(
      '["9007199254740993","-1152921504606846976","100000000000000000000001",5]',
    );
  });

  it('follows a $ref to an anchor in unspoken', () => {
    const inner = { $id: '#inner', type: 'object', properties: { when: { type: 'string' } } };
    const schema = { type: 'object', properties: { at: { $ref: '#inner' } }, definitions: { inner } };
    expect(toHex('{"at":{"when":"x"}}', 'json', 'unspoken', { schema })).toBe('9191a178');
  });

  it.each(['devgrid', 'ebjs'])('wraps a float from %s only where it would collide', (format) => {
    const read = (typed) => decode(format, convert(typed, 'typed-json', format).bytes);
    expect([...read('{"$set":[1,1700000000123.0,3.0,2]}')]).toStrictEqual([1, 1700000000123, 3, 2]);
    expect(read('{"$map":[[7,"a"],[1700000000123.0,"b"]]}').get(1700000000123)).toBe('b');
  });

  it('keeps a float apart from the integer that it equals', () => {
    expect([...decode('typed-json', '{"$set":[5,2.0,3.0,2,1]}')]).toStrictEqual([5, new Float(2), 3, 2, 1]);
  });

  it('reads a backpack table in any order, where the later of two equal ids wins', () => {
    const table = '0004 0009000161 0002000162 0009000163 0003000164';
    expect(toJson(hex(`${table} 93 d48009 d48002 d48003`), 'backpack')).toBe('["c","b","d"]');
    expect(toJson(hex('0002 0001000161 0001000162 d48001'), 'backpack')).toBe('"b"');
    expect(errorOf(() => toJson(hex(`${table} d48001`), 'backpack')).message).toContain('no entry 1');
  });
});

describe('the budget', () => {
  function attempt(bytes, from, to, steps, options = {}) {
    const budget = new Budget(steps);
    const [source, target] = [from, to].map((name) => engine.registry.get(name));
    const { code } = errorOf(() =>
      engine.transcode(Buffer.from(bytes), source, target, engine.resolve(options), budget),
    );
    return { code, spent: budget.spent };
  }

  function compressed(bytes) {
    const deflated = deflateRawSync(bytes);
    return Buffer.concat([Buffer.of(0x19, 0xfe, deflated.length, deflated.length >> 8, 0), deflated]);
  }

  it.each([
    ['07 04 14fe0000f0 14fe0000f0 00', 'too-many-values'],
    ['07 04 14fe0000f0', 'truncated'],
    ['07 04 14fe0000f0 18 00', 'malformed'],
    ['06 fe0000f0 04 14fe0000f0', 'malformed'],
    ['07 04 14fe0000f0 00 04', 'trailing-bytes'],
    [`07 04 14fe0000e0 13fe000100${'61'.repeat(256)} 14fe010010 00`, 'output-too-large'],
  ])('refuses bad tlpack repeats before it makes the copies: %#', (bytes, code) => {
    const outcome = attempt(hex(bytes), 'tlpack', 'json', Infinity);
    expect(outcome.code).toBe(code);
    expect(outcome.spent).toBeLessThan(10_000);
  });

  const wide = { properties: Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`f${index}`, {}])) };
  it.each([
    ['inflating', compressed(Buffer.alloc(2 ** 22)), 'tlpack', 'json', {}],
    ['calls of zlib', hex(`07${compressed(hex('04')).toString('hex').repeat(500)}00`), 'tlpack', 'json', {}],
    ['compressing', JSON.stringify('ab'.repeat(5000)), 'json', 'tlpack', { gzip: true }],
    [
      'missing fields',
      hex(`dc01f4${'90'.repeat(500)}`),
      'unspoken',
      'json',
      { schema: { type: 'array', items: wide }, missing: 'omit' },
    ],
  ])('is charged for %s', (_, bytes, from, to, options) => {
    expect(attempt(bytes, from, to, 200_000, options).code).toBe('too-much-work');
  });
});
