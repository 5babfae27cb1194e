import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SequenceConverter } from '../../../../codecs/index.js';
import { convert, engine, errorOf, run, seededRandom, toJson } from '../../../support/index.js';
import { needs, programPeer } from '../../../support/needs.js';
import { streamed } from '../../../support/streams.js';

const jq = programPeer('jq');
const values = fc.sample(fc.jsonValue({ stringUnit: 'grapheme' }), { seed: 3, numRuns: 80 });
const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s"[\]{},:]+|\S/g;
const FILLERS = ['', ' ', '\r\n', '/**/', '/* "a, ]\n* / é **/', '// "it\'s /* [\n', '//\r'];

/** The same JSON with comments between its tokens, and with trailing commas. */
function commented(json, random) {
  const filler = () => FILLERS[Math.floor(random() * FILLERS.length)];
  const tokens = json.match(TOKEN);
  const takesComma = (index) => /^[\]}]/.test(tokens[index]) && !/^[[{]/.test(tokens[index - 1]) && random() < 0.5;
  return tokens.map((token, index) => (takesComma(index) ? ',' : '') + filler() + token + filler()).join('');
}

describe('long decimals', () => {
  const lossesOf = (text) => convert(`[${text}]`, 'json', 'json').losses;

  it.each([
    '1.000000000000000001',
    '-1.00000000000000001',
    '123456789012345678.5',
    '0.10000000000000000555',
    '0.000123456789012345678e-300',
    '123456789012345678e0',
    `0.${'3'.repeat(900)}5`,
  ])('reports %s', (text) => expect(lossesOf(text)).toEqual({ 'float-precision': 1 }));

  it.each([
    '0.10000000000000001',
    '1.50000000000000000000000',
    '0.000000000000000000000012345678901234567',
    '123456789012345670000000.0',
    '0.1000000000000000055511151231257827021181583404541015625',
    '-18446744073709551616.0',
    '1.8446744073709551616e19',
    `${5n ** 1074n}e-1074`,
    '0.000000000000000000000',
    '123456789012345678901234567890',
  ])('takes %s as exact', (text) => expect(lossesOf(text)).toEqual({}));

  it('tells the full digits of a float from their neighbours', () => {
    const random = seededRandom(5);
    for (let round = 0; round < 300; round++) {
      const units = BigInt(Math.floor(random() * 2 ** 52)) * 2n + 1n;
      const places = 10 + Math.floor(random() * 900);
      const digits = units * 5n ** BigInt(places);
      expect(lossesOf(`${digits}e-${places}`)).toEqual({});
      expect(lossesOf(`${digits + 10n}e-${places}`)).toEqual({ 'float-precision': 1 });
    }
  });

  it('names the place under strict, and reports an underflow only once', () => {
    const error = errorOf(() => convert('{"a":[0,1.000000000000000001]}', 'json', 'msgpack', { strict: true }));
    expect(error).toMatchObject({ code: 'lossy', pointer: '/a/1', offset: 8 });
    expect(lossesOf('1.000000000000000001e-999')).toEqual({ 'float-underflow': 1 });
  });
});

describe('jsonc', () => {
  const options = { dialect: 'jsonc' };

  it('reads comments and trailing commas anywhere', () => {
    expect(toJson('{\n  // note\n  "a": 1,\n}\n', 'json', options)).toBe('{"a":1}');
    expect(toJson('["//", "/*", "\\\\", ",]"] // end', 'json', options)).toBe('["//","/*","\\\\",",]"]');
    const random = seededRandom(2);
    for (const json of values.map((value) => JSON.stringify(value)))
      expect(toJson(commented(json, random), 'json', options)).toBe(toJson(json, 'json'));
  });

  it.each([
    ['/* é\n */ [1 2]', 'a comma is missing', 2, 8],
    ['[,]', 'a value is missing', 1, 2],
    ['[1,/**/,]', 'a value is missing', 1, 8],
    ['{"a":,}', 'a value is missing', 1, 6],
    ['[1/**/2]', 'a comma is missing', 1, 7],
    ['[1, /* no end ]', 'a comment is not closed', 1, 5],
    ['1 /*/', 'a comment is not closed', 1, 3],
    ['// nothing', 'ends too early', 1, 11],
  ])('places the error in %j', (text, cause, line, column) => {
    const error = errorOf(() => toJson(text, 'json', options));
    expect(error).toMatchObject({ line, column, message: expect.stringContaining(cause) });
  });

  it.each(['{// note\n"a":1}', '[1,\n]', '{"a":1,}', '{} // end', '/* a */ 1'])('is advised for %j', (text) => {
    expect(errorOf(() => toJson(text, 'json')).message).toContain("{ dialect: 'jsonc' }");
    expect(() => toJson(text, 'json', options)).not.toThrow();
    expect(errorOf(() => toJson(text, 'typed-json')).message).not.toContain('jsonc');
  });
});

describe('values one after another', () => {
  const sequence = { sequence: true };
  const lines = convert(JSON.stringify(values), 'json', 'ndjson').bytes.toString();

  it("reads jq's output", needs(jq), () => {
    const pretty = run(jq, ['.'], lines);
    const expected = toJson(run(jq, ['--slurp', '.'], lines), 'json');
    expect(toJson(pretty, 'json', sequence)).toBe(expected);
    expect(toJson(streamed(pretty, 'json', 'ndjson', 97), 'ndjson')).toBe(expected);
  });

  it('leaves a single value, and JSON as the target, as they were', () => {
    expect(convert('[1,2]\n', 'json', 'ndjson', sequence).bytes.toString()).toBe('1\n2\n');
    expect(toJson('{"a":1}', 'json', sequence)).toBe('{"a":1}');
    expect(errorOf(() => streamed('1', 'ndjson', 'json', 1)).code).toBe('invalid-option');
  });

  it('needs no separator after a bracket or a quote, and counts each loss once', () => {
    const { bytes, losses } = convert('["\\ud800"]{}"a\\n"12"b" -3[4]null', 'json', 'json', sequence);
    expect(bytes.toString()).toBe('[["\ufffd"],{},"a\\n",12,"b",-3,[4],null]');
    expect(losses).toEqual({ 'lone-surrogate': 1 });
    for (const text of ['1 truefalse', '1-2', '{},{}', '{}}']) errorOf(() => toJson(text, 'json', sequence));
  });

  it.each([1, 2, 5, 64])('streams with comments in chunks of %i', (size) => {
    const random = seededRandom(size);
    const records = lines
      .trimEnd()
      .split('\n')
      .slice(0, size < 5 ? 5 : 20);
    const text = records.map((json) => `${commented(json, random)} `).join('');
    expect(streamed(text, 'json', 'ndjson', size, { dialect: 'jsonc' }).toString()).toBe(`${records.join('\n')}\n`);
  });

  it('fails at a record that lacks a bracket, without waiting for the end of the stream', () => {
    const { registry, defaults } = engine;
    const converter = new SequenceConverter(engine, registry.get('json'), registry.get('ndjson'), defaults);
    converter.feed(Buffer.from('{\n"a":1}\n{"a":2\n{"a":3}\n'));
    expect(converter.next()?.toString()).toBe('{"a":1}\n');
    expect(errorOf(() => converter.next())).toMatchObject({ code: 'malformed', record: 1, line: 4, column: 1 });
  });

  it('advises ndjson only for one value a line', () => {
    expect(errorOf(() => toJson('{"a":1}\n{"a":2}', 'json')).message).toContain('ndjson');
    expect(errorOf(() => toJson('{\n}\n{\n}', 'json')).message).toContain('{ sequence: true }');
  });
});
