// JavaScript values give the bytes that the reference wrote for them, and come back as what they were.
import Long from 'long';
import { expect, test } from 'vitest';
import { decode, encode } from '../../../../src/index.js';
import { convert, errorOf, hex, vectors } from '../../../support/index.js';

const vector = (name) => hex(vectors('devgrid').find((each) => each.name === name).hex);

test.each([
  ['undefined members', { a: undefined, b: [undefined, null] }],
  ['date before 1970', new Date('1969-07-20T20:17:40Z')],
  ['Map with an object key', new Map([[{ id: 1 }, 'first']])],
  ['Map with string keys', new Map(Object.entries({ one: 1, two: 2 }))],
  ['Set in fixext 8', new Set([1, 2, 3, 4])],
  ['regexp', /^a.+z$/gi],
  ['BigInt in fixext 4', -42n],
  ['BigInt 2^64', 2n ** 64n],
  ['Error', Object.assign(new Error('boom'), { stack: 'Error: boom\n    at run (app.js:3:9)' })],
])('%s', (name, value) => {
  expect(encode('devgrid', value, { strict: true })).toEqual(vector(name));
  expect(decode('devgrid', vector(name))).toEqual(value);
});

test('writes a Long as one', () => {
  expect(encode('devgrid', [Long.MIN_VALUE, Long.MAX_VALUE, Long.MAX_UNSIGNED_VALUE])).toEqual(vector('Long limits'));
});

test("carries an error's class and cause", () => {
  const back = decode('devgrid', encode('devgrid', new TypeError('outer', { cause: new RangeError('inner') })));
  expect(back).toBeInstanceOf(TypeError);
  expect(back.cause).toBeInstanceOf(RangeError);
  expect([back.message, back.cause.message]).toEqual(['outer', 'inner']);
});

test('refuses a cycle', () => {
  const set = new Set();
  expect(errorOf(() => encode('devgrid', set.add(set))).code).toBe('cycle');
});

test.each([
  ['a+', 'd679a2612ba0', {}],
  ['(?>a)', `a7${Buffer.from('/(?>a)/').toString('hex')}`, { 'regexp-to-string': 1 }],
])("writes Ruby's /%s/ as a RegExp only if JavaScript can parse it", (source, text, losses) => {
  const marshal = Buffer.concat([
    hex('0408492f'),
    Buffer.from([source.length + 5]),
    Buffer.from(source),
    hex('00063a064546'),
  ]);
  expect(convert(marshal, 'marshal', 'devgrid')).toEqual({ bytes: hex(text), losses });
});
