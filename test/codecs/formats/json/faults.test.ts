import { describe, expect, it } from 'vitest';
import { errorOf } from '../../../support/index.js';
import { rewrite } from './support.js';

describe('a fault names its cause and place', () => {
  // `¦` marks the place.
  it.each([
    ['[1,2¦, ]', 'trailing comma'],
    ['{"a":1¦,\r\n}', 'trailing comma'],
    ['¦// note\n{}', 'comments'],
    ['{\n  "é": 1 ¦/* note */}', 'comments'],
    ['{¦# note\n}', 'comments'],
    ["{¦'a':1}", 'single quotes'],
    ["[¦'a']", 'single quotes'],
    ['{¦“a”:1}', 'smart quotes'],
    ['{¦a:1}', 'unquoted key'],
    ['{"a":1,¦2:3}', 'unquoted key'],
    ['{¦\\"a\\":1}', 'escaped twice'],
    ['{"a"¦=>1}', 'Ruby'],
    ['[¦NaN]', 'NaN'],
    ['[¦Infinity]', 'Infinity'],
    ['[-¦Infinity]', '-Infinity'],
    ['[¦True]', 'Python'],
    ['¦```json\n{}\n```', 'Markdown'],
    ['¦None', 'Python'],
    ['[¦NULL]', 'lower case'],
    ['[¦undefined]', 'write null'],
    ['[¦nul]', 'expected a value'],
    ['[¦falsy]', 'expected a value'],
    ['¦<!DOCTYPE html>', 'HTML'],
    ['[1,¦\u00a02]', 'no-break'],
    ['[¦\ufeff1]', 'byte-order mark'],
    ['[¦\f1]', 'found "\\f"'],
    ['[1,¦\0]', 'found "\\u0000"'],
    ['[1,¦,2]', 'value is missing'],
    ['[1 ¦2]', 'comma is missing'],
    ['{"a":1\n¦"b":2}', 'comma is missing'],
    ['{"a":"say "¦hi""}', 'lack its backslash'],
    ['{"a" ¦1}', 'expected ":"'],
    ['{"a":¦}', 'expected a value'],
    ['[1,¦}', 'expected a value'],
    ['[1¦}', 'expected "," or "]"'],
    ['{"a":1¦]', 'expected "," or "}"'],
    ['[¦007]', 'leading zero'],
    ['[-¦01]', 'leading zero'],
    ['[¦01.5]', 'leading zero'],
    ['[¦+1]', 'start with "+"'],
    ['[¦.5]', 'before its decimal point'],
    ['[1.¦]', 'expected a digit'],
    ['[1.¦e3]', 'expected a digit'],
    ['[1e+¦]', 'expected a digit'],
    ['[-¦]', 'expected a digit'],
    ['[1.5¦.2]', 'expected ","'],
    ['[0¦x10]', 'expected ","'],
    ['"a¦\nb"', 'raw newline'],
    ['"é¦\tb"', 'raw tab'],
    ['"\\n¦\x01"', 'write \\u0001'],
    ['"C:¦\\Users"', 'no escape'],
    ['"¦\\u12g4"', 'four hexadecimal digits'],
    ['"\\ud800¦\\u12"', 'four hexadecimal digits'],
  ])('%j: %s', (marked, cause) => {
    const [before, after] = marked.split('¦');
    const lines = before.split('\n');
    const error = errorOf(() => rewrite(before + after));
    expect(error.reason).toContain(cause);
    expect(error).toMatchObject({
      code: 'malformed',
      offset: Buffer.byteLength(before),
      line: lines.length,
      column: lines.at(-1).length + 1,
    });
  });

  it.each([
    ['["caf\xe9 noir"]', 5],
    ['["\xc3\xa9\\n\xff"]', 6],
    ['["\xed\xa0\x80"]', 2],
    ['["a\x80"]', 3],
    ['[1,\n"\x95\\x"]', 5],
    ['[\x93a\x94]', 1],
  ])('%j is not UTF-8', (latin1, offset) => {
    const error = errorOf(() => rewrite(Buffer.from(latin1, 'latin1')));
    expect(error).toMatchObject({ code: 'malformed', offset, reason: expect.stringContaining('not UTF-8') });
  });

  it.each(['', ' \r\n', '\ufeff', '\ufeff\n'])('%j is empty', (text) => {
    expect(errorOf(() => rewrite(text))).toMatchObject({ code: 'truncated', reason: expect.stringContaining('empty') });
  });

  it('points to sequences for a second value', () => {
    const error = errorOf(() => rewrite('{} \n{}'));
    expect(error).toMatchObject({ code: 'trailing-bytes', offset: 4, reason: expect.stringContaining('ndjson') });
  });

  it('calls every proper prefix truncated', () => {
    const text = Buffer.from(
      '{ "k\\n" : [true, false, null, -0.5e+10, 12345678901234567890123, "é😀\\ud83d\\ude00\\\\", {}, []] }',
    );
    for (let length = 0; length < text.length; length++) {
      expect(errorOf(() => rewrite(text.subarray(0, length)))).toMatchObject({ code: 'truncated', offset: length });
    }
  });
});

describe('limits', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  it('allows nesting up to the limit, without recursion', () => {
    expect(rewrite(nested(1000))).toBe(nested(1000));
    expect(errorOf(() => rewrite(nested(1001)))).toMatchObject({ code: 'too-deep', offset: 1000 });
    expect(errorOf(() => rewrite('['.repeat(1000))).code).toBe('truncated');
    expect(rewrite(nested(200_000), { limits: { maxDepth: 200_000 } })).toBe(nested(200_000));
  });

  it('counts keys and values', () => {
    const text = '{"a":[1],"b":2}';
    expect(rewrite(text, { limits: { maxValues: 6 } })).toBe(text);
    for (let maxValues = 1; maxValues < 6; maxValues++) {
      expect(errorOf(() => rewrite(text, { limits: { maxValues } })).code).toBe('too-many-values');
    }
  });

  it.each([false, true])('meets the output limit to the byte (pretty: %s)', (pretty) => {
    const value = { text: '\x01\n'.repeat(300), deep: [[[[1.5, null, 1e30]]]], last: 'x'.repeat(100) };
    const expected = JSON.stringify(value, null, pretty ? 2 : 0);
    const within = (maxOutput) => rewrite(JSON.stringify(value), { pretty, limits: { maxOutput } });
    expect(within(expected.length)).toBe(expected);
    for (const maxOutput of [1, 100, expected.length - 1])
      expect(errorOf(() => within(maxOutput)).code).toBe('output-too-large');
  });
});
