import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { convert, engine, errorOf, hex, toJson } from '../../../support/index.js';
import { dump, rewritten, sized, symbol } from './support.js';

const unwrap = 'rails-cache';
const VALUE = '[\b[\x06i\x06@\x06:\x06a';
/** The same, where one object has come before it. */
const INNER_VALUE = '[\b[\x06i\x06@\x07:\x06a';

const entry = (fields, count) => dump(`o${symbol('ActiveSupport::Cache::Entry')}${count}${fields}`);
const compressedEntry = (bytes) =>
  entry(`${symbol('@value')}"${sized(deflateSync(bytes).toString('latin1'))}${symbol('@compressed')}T`, '\x07');
const array = dump(`[\b${INNER_VALUE}f\b1.5"\x07v1`);

function coded(type, payload, version?) {
  const header = Buffer.alloc(15);
  header.set([0x00, 0x11, type]);
  header.writeDoubleLE(-1, 3);
  header.writeInt32LE(version?.length ?? -1, 11);
  return Buffer.concat([header, Buffer.from(version ?? ''), type & 0x80 ? deflateSync(payload) : Buffer.from(payload)]);
}

const framings = {
  '6.1': entry(`${symbol('@value')}${INNER_VALUE}${symbol('@version')}0`, '\x07'),
  '6.1, compressed': compressedEntry(dump(VALUE)),
  '7.0': Buffer.concat([hex('00'), array]),
  '7.0, compressed': Buffer.concat([hex('01'), deflateSync(array)]),
  '7.1': coded(1, dump(VALUE)),
  '7.1, compressed, with a version': coded(0x81, dump(VALUE), 'v1'),
};

describe.each(Object.entries(framings))('Rails %s', (_, bytes) => {
  test('gives the value with its links, also under detection', () => {
    expect(rewritten(bytes, 'marshal', { unwrap, strict: true, safe: true })).toBe(VALUE);
    expect(engine.convert(bytes, { to: 'json', unwrap }).bytes.toString()).toBe('[[1],[1],"a"]');
  });

  test('counts nesting from the value', () => {
    expect(toJson(bytes, 'marshal', { unwrap, limits: { maxDepth: 2 } })).toBe('[[1],[1],"a"]');
    expect(errorOf(() => toJson(bytes, 'marshal', { unwrap, limits: { maxDepth: 1 } })).code).toBe('too-deep');
  });

  test('every truncation is reported as one', () => {
    for (let length = 0; length < bytes.length; length++) {
      expect(errorOf(() => toJson(bytes.subarray(0, length), 'marshal', { unwrap })).code).toBe('truncated');
    }
  });
});

test.each(['7.0', '7.0, compressed', '7.1'])('without the option, the error for Rails %s suggests it', (name) => {
  expect(errorOf(() => toJson(framings[name], 'marshal')).message).toContain("unwrap: 'rails-cache'");
  expect(errorOf(() => engine.convert(framings[name], { to: 'json' })).message).toContain("unwrap: 'rails-cache'");
});

test('a nil value leaves the array of Rails 7.0 empty', () => {
  expect(toJson(hex('00 0408 5b00'), 'marshal', { unwrap })).toBe('null');
});

test.each([
  [2, 'é', 'I"\x07\xc3\xa9\x06:\x06ET'],
  [2, hex('ff'), 'I"\x06\xff\x06:\x06ET'],
  [2, '', 'I"\0\x06:\x06ET'],
  [3, hex('0408'), '"\x07\x04\b'],
  [4, 'a', 'I"\x06a\x06:\x06EF'],
  [4, hex('ff'), 'I"\x06\xff\x06:\x06EF'],
  [1, hex('cc80 92 01 c3'), '[\x07i\x06T'],
])('a Rails 7.1 payload of type %i, %j', (type, payload, expected) => {
  expect(rewritten(coded(type, payload), 'marshal', { unwrap })).toBe(expected);
  expect(rewritten(coded(type | 0x80, payload), 'marshal', { unwrap })).toBe(expected);
});

test('inflation stops at the limit on the body', () => {
  const bytes = coded(0x82, Buffer.alloc(10_000, 'a'));
  expect(convert(bytes, 'marshal', 'json', { unwrap, limits: { maxBody: 10_000 } }).bytes).toHaveLength(10_002);
  expect(errorOf(() => toJson(bytes, 'marshal', { unwrap, limits: { maxBody: 9999 } })).code).toBe('body-too-large');
});

test('the class check sees inside compression', () => {
  const error = errorOf(() => toJson(compressedEntry(dump('[\x06o:\x06A\0')), 'marshal', { unwrap, safe: true }));
  expect(error).toMatchObject({ code: 'class-not-allowed', pointer: '/0' });
});

test.each([
  ['a plain dump', dump('i\x06'), 'no Rails cache entry'],
  ['a raw value', Buffer.from('42'), 'raw: true'],
  ['bad zlib', hex('01 789c ffff'), 'not valid zlib'],
  ['an unknown type', coded(9, 'a'), 'unknown type 0x09'],
  ['a fault inside compression', coded(0x81, dump('[\x06?')), 'at byte 4 of the decompressed value (at byte 15)'],
  ['bytes after the inner value', coded(0x81, dump('00')), 'bytes follow'],
  ['a value that holds its entry', entry(`${symbol('@value')}[\x06@\0`, '\x06'), 'its own cache entry'],
])('refuses %s', (_, bytes, cause) => {
  expect(errorOf(() => toJson(bytes, 'marshal', { unwrap }))).toMatchObject({
    code: 'malformed',
    message: expect.stringContaining(cause),
  });
});
