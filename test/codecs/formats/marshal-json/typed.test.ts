import { expect, test } from 'vitest';
import { convert, errorOf, toJson } from '../../../support/index.js';
import { dump, rewritten, sized } from '../marshal/support.js';

const FORM = 'marshal-json';
const written = (body, options?) => convert(dump(body), 'marshal', FORM, { form: 'typed', ...options });
const node = (id, value, type, more = {}) => ({ __id: id, __value: value, ...more, __type: type });
const key = (...parts) => JSON.stringify(node(...parts));

test.each([
  ['[\b0Ti\x06', node(4, [null, true, 1], 9)],
  ['i\x06', 1],
  [
    '[\tf\b1e2f\bnanf\x07-0f\v0.0001',
    node(
      5,
      ['1e2', 'nan', '-0', '0.0001'].map((text, at) => node(at + 1, text, 3)),
      9,
    ),
  ],
  ['l-\x07\x01\0\0@', node(0, '-1073741825', 4)],
  ['[\x07I"\x06a\x06:\x06ET"\x06b', node(5, [node(1, 'a', 5), node(4, [98], 6)], 9)],
  ['[\x07:\x06a;\0', node(2, [node(1, 'a', 7), node(1, 'a', 7)], 9)],
  ['I/\ba/b\x05\x06:\x06EF', node(0, '/a/b/im', 8)],
  ['o:\x06A\x06:\b@hpi\x06', node(1, { '@hp': 1 }, 10, { __class: 'A' })],
  ['c\x06A', node(0, null, 11, { __class: 'A' })],
  ['M\x06A', node(0, null, 12, { __class: 'A', __flags: 1 })],
  ['}\x07i\x06T:\x06aFi\0', node(0, { 1: true, [key(3, 'a', 7)]: false, [key(6, '__ruby_default__', 7)]: 0 }, 13)],
  ['S:\x06A\x06:\x06x0', node(4, { [key(2, 'x', 7)]: null }, 14, { __class: 'A' })],
  ['e:\x06Me:\x06NC:\x06A[\0', node(5, [], 9, { __class: 'A', __extensions: ['N', 'M'], __flags: 2 })],
  ['U:\x06Ai\x06', node(2, 1, 2, { __class: 'A', __flags: 16 })],
  ['d:\x06A"\0', node(2, [], 6, { __class: 'A', __flags: 4 })],
  ['u:\x06A\x06\x01', node(2, [1], 6, { __class: 'A', __flags: 8 })],
  ['[\b[\0@\x06[\0', node(5, [node(2, [], 9), node(2, [], 9), node(4, [], 9)], 9)],
])('%j is written, and read without being told the form', (body, expected) => {
  const json = JSON.stringify(expected);
  expect(written(body, { strict: true }).bytes.toString()).toBe(json);
  expect(rewritten(json, FORM, { strict: true })).toBe(body);
});

test('a shared hash with a default stays shared', () => {
  const body = '[\x07}\x06:\x06a[\0i\0@\x06';
  expect(rewritten(written(body).bytes, FORM)).toBe(body);
});

test('reads version 1, which wraps every value and writes every member', () => {
  const old = (id, value, type) => ({
    __id: id,
    __value: value,
    __class: '',
    __type: type,
    __extensions: [],
    __flags: 0,
  });
  const json = JSON.stringify(old(4, [old(1, null, 0), old(2, true, 1), old(3, 7, 2)], 9));
  expect(toJson(json, FORM, { strict: true })).toBe('[null,true,7]');
});

test('an edit to one copy is kept', () => {
  const json = JSON.stringify(node(0, [node(1, [1], 9), node(1, [2], 9), node(1, [1], 9)], 9));
  expect(rewritten(json, FORM)).toBe('[\b[\x06i\x06[\x06i\x07@\x06');
});

test('a float of Ruby 1.8 is read up to its appended bits', () => {
  expect(toJson(JSON.stringify(node(0, '0.80000000000000004\x005', 3)), FORM)).toBe('0.8');
});

test('the prefix and the string mode apply', () => {
  const options = { instanceVarPrefix: '', stringMode: 'utf8' };
  const { bytes } = written(`o:\x06A\x06:\b@hp"${sized('ok')}`, options);
  expect(JSON.parse(bytes).__value).toEqual({ hp: node(3, 'ok', 5) });
  expect(rewritten(bytes, FORM, options)).toBe('o:\x06A\x06:\b@hpI"\x07ok\x06:\x06ET');
});

test('of two classes on one value, a subclass is a loss and any other is refused', () => {
  expect(written('U:\x06AC:\x06B[\0').losses).toEqual({ 'class-dropped': 1 });
  expect(errorOf(() => written('U:\x06Ao:\x06B\0'))).toMatchObject({ code: 'unrepresentable', pointer: '/$value' });
});

test.each([
  ['[\x06@\0', 'cycle'],
  ['U:\x06A@\0', 'cycle'],
  [`{\x06:${sized('__ruby_default__')}0`, 'key-collision'],
])('%j is refused', (body, code) => {
  expect(errorOf(() => written(body)).code).toBe(code);
});

test.each([
  [node(0, ['a'], 9), '/__value/0'],
  [node(0, [1.5], 9), '/__value/0'],
  [node(0, [{ __id: 1, __type: 5 }], 9), '/__value/0'],
  [node(-1, 'a', 5), '/__id'],
  [node(0, 'a', 15), '/__type'],
  [node(0, 'x', 3), '/__value'],
  [node(0, 1, 1), '/__value'],
  [node(0, 'a', 8), '/__value'],
  [node(0, {}, 10), ''],
  [node(0, { a: 1 }, 13), '/__value/a'],
  [node(0, { 1: 1 }, 14, { __class: 'A' }), '/__value/1'],
  [node(0, {}, 10, { __class: 'A', __flags: 16 }), ''],
  [node(0, [], 9, { __class: 'A', __flags: 8 }), ''],
])('%j is malformed at %j', (value, pointer) => {
  expect(errorOf(() => toJson(JSON.stringify(value), FORM))).toMatchObject({ code: 'malformed', pointer });
});
