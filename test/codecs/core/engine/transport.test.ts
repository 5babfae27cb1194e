// Input as people paste it, and what they are told when it cannot be read.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { canonicalJson, errorOf, fixturePath, hex, toJson } from '../../../support/index.js';

it.each(['\\x81a16101', '\\x81\\xa1\\x61\\x01', '0x81 0xa1 0x61 0x01\r\n'])('reads the hex %j', (text) => {
  expect(toJson(text, 'msgpack', { input: 'hex' })).toBe('{"a":1}');
});

it('refuses base64 whose "+" became a space, and takes one that is folded', () => {
  expect(errorOf(() => toJson('xAP7 u8=', 'msgpack', { input: 'base64' }))).toMatchObject({
    offset: 4,
    message: expect.stringContaining('"+"'),
  });
  expect(toJson('gaF hAQ==', 'msgpack', { input: 'base64' })).toBe('{"a":1}');
});

it.each([
  ['YAML', 'name: Ada\nid: 1\n', /try the format 'yaml'/],
  ['a sequence', hex('81a16101 81a16102'), /msgpack: 4 bytes follow the value.*sequence: true/],
  ['a line end after MessagePack', hex('91a3616263 0a'), /a line end added/],
])('says what stands in the way of detecting %s', (_name, input, message) => {
  expect(errorOf(() => toJson(input, undefined))).toMatchObject({
    code: 'undetected-format',
    message: expect.stringMatching(message),
  });
});

it.each(JSON.parse(readFileSync(fixturePath('input.json'), 'utf8')))(
  '$name',
  ({ from, options, json, error, ...input }) => {
    const read = () => toJson(input.text ?? hex(input.hex), from, options);
    if (error === undefined) expect(canonicalJson(read())).toBe(canonicalJson(json));
    else expect(errorOf(read).message).toMatch(new RegExp(error));
  },
);

it.each([
  ['UTF-16', Buffer.from('\ufeffa: 1\n---\nb: 2\n', 'utf16le')],
  ['UTF-16 without a byte order mark', Buffer.from('a,b\n1,2\n', 'utf16le')],
  ['Windows-1252', Buffer.from('{"a":"\xe9"}\n{"a":"\xe8"}\n', 'latin1')],
  ['a coloured log', '\x1b[32mINFO\x1b[0m started the server\n'],
  ['broken JSON lines', '{"a":1}\n{"a":\n'],
  ['hex', '81a16101\n81a16102\n'],
])('never takes %s for a binary sequence', (_name, text) => {
  expect(errorOf(() => toJson(text, undefined, { sequence: true })).code).not.toBe('ambiguous-format');
  expect(errorOf(() => toJson(text, 'msgpack')).message).not.toContain('sequence: true');
});

it('still detects a binary sequence', () => {
  expect(toJson(hex('81a16141 81a16142'), undefined, { sequence: true })).toBe('[{"a":65},{"a":66}]');
});

it('lists no formats where one step is known, or none', () => {
  for (const input of ['81a2696407', '?!', hex('c1c1ff')])
    expect(errorOf(() => toJson(input, undefined)).message).not.toContain('marshal');
});

it.each([
  ['<!DOCTYPE html><html>', {}, /HTML/],
  ['{"a":1}\n{"a":2,}\n', {}, /ndjson: trailing comma.*line 2/],
  ['<Buffer 81 a1 ... 5 more bytes>', {}, /only its first bytes/],
  ['0000000 a281 6469 0007\n0000005\n', {}, /hexdump -C/],
  [hex('fd377a585a000004'), {}, /xz data/],
  [hex('789c6b5c98b82ac3'), {}, /zlib data/],
  ['81a26964070', { input: 'auto' }, /hex: the number of digits is odd/],
  [`BAhpDA==--${'a'.repeat(40)}`, { input: 'auto' }, /signed Rails cookie/],
  [Buffer.from('"\\xa1\xe9"', 'latin1'), { input: 'escaped' }, /not UTF-8/],
])('names the likeliest cause for %j', (input, options, cause) => {
  expect(errorOf(() => toJson(input, undefined, options)).message).toMatch(cause);
});
