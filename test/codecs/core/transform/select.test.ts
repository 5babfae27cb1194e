import { describe, expect, it } from 'vitest';
import { convert, errorOf, hex, toJson } from '../../../support/index.js';

const escaped = (key) => key.replaceAll('~', '~0').replaceAll('/', '~1');

function* members(value, pointer = '') {
  yield [pointer, value];
  if (typeof value !== 'object' || value === null) return;
  for (const [key, member] of Object.entries(value)) yield* members(member, `${pointer}/${escaped(key)}`);
}

describe('select finds all that plain JSON shows', () => {
  it.each([
    ['an object', 'marshal', '0408 6f 3a0955736572 06 3a074061 6906'],
    ['a struct', 'marshal', '0408 53 3a0650 06 3a0678 6906'],
    ['marshal_dump and _dump', 'marshal', '0408 5b07 55 3a0655 5b066906 75 3a0644 076162'],
    [
      'keys in Shift_JIS and of bytes',
      'marshal',
      '0408 7b07 49220793fa 06 3a0d656e636f64696e67 220e53686966745f4a4953 6906 2206ff 6907',
    ],
    ['an extension and a binary key', 'msgpack', '81 c40161 d40501'],
    ['a tag, a simple value and typed arrays', 'cbor', '84 d86301 f0 d8454401000201 d855440000c03f'],
  ])('in %s', (_name, from, bytes) => {
    for (const [select, value] of members(JSON.parse(toJson(hex(bytes), from)))) {
      expect([select, JSON.parse(toJson(hex(bytes), from, { select }))]).toEqual([select, value]);
    }
  });
});

it('gives the name of a class as a string, with no loss and nothing below it', () => {
  const user = hex('0408 6f 3a0955736572 00');
  expect(convert(user, 'marshal', 'msgpack', { select: '/$class' })).toEqual({ bytes: hex('a455736572'), losses: {} });
  expect(errorOf(() => toJson(user, 'marshal', { select: '/$class/$class' })).code).toBe('nothing-selected');
});

it('takes the pointer of an error under a compound key', () => {
  const bytes = hex('81 9101 c401ff');
  const { pointer } = errorOf(() => convert(bytes, 'msgpack', 'json', { strict: true }));
  expect(toJson(bytes, 'msgpack', { select: pointer })).toBe('"/w=="');
});
