import { expect, it } from 'vitest';
import { convert, hex, toJson } from '../../../support/index.js';

it.each(['marshal', 'cbor'])('writes copies of long integers that differ in one digit to %s', (format) => {
  const [one, other] = ['1', '2'].map((digit) => `${'7'.repeat(400)}${digit}${'7'.repeat(400)}`);
  const json = `[${one},${other},-${one},${one},${other}]`;
  expect(toJson(convert(json, 'json', format).bytes, format)).toBe(json);
});

it('decodes a string rightly after one that ended inside a character', () => {
  const dump = '0408 5b07 49220693 06 3a0d656e636f64696e67 220e53686966745f4a4953 49220793fa 06 3b00 4007';
  const { stackTraceLimit } = Error;
  expect(toJson(hex(dump), 'marshal')).toBe('["kw==","日"]');
  expect(Error.stackTraceLimit).toBe(stackTraceLimit);
});
