// Input as people paste it, and what they are told when it cannot be read.
import { expect, it } from 'vitest';
import { errorOf, hex, toJson } from '../../../support/index.js';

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
