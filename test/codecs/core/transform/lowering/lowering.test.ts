import { describe, expect, it } from 'vitest';
import { jsRegexpVariant } from '../../../../../codecs/core/base/regexp.js';
import { ElementType, Kind } from '../../../../../codecs/core/tape/layout.js';
import { convert, errorOf, hex, toHex, toJson } from '../../../../support/index.js';
import { fromTape } from '../../../../support/tapes.js';

const holding =
  (kind, fill, variant = 0) =>
  (tape) => {
    tape.open(kind, variant);
    fill(tape);
    tape.close();
  };
const time = (seconds, nanoseconds, offset?) => (tape) => tape.addTime({ seconds, nanoseconds, offset });

describe('plain JSON', () => {
  it.each([
    ['null', 'undefined-to-null', (tape) => tape.addUndefined()],
    ['"-Infinity"', 'non-finite-to-string', (tape) => tape.addFloat(-Infinity)],
    ['"AP8="', 'bytes-to-base64', (tape) => tape.addData(hex('00ff'))],
    ['"open"', 'symbol-to-string', (tape) => tape.addText('open', Kind.SYMBOL)],
    ['"A::B"', 'class-to-string', (tape) => tape.addText('A::B', Kind.CLASS)],
    ['"1970-01-01T00:00:00Z"', 'time-to-string', time(0n, 0)],
    ['"1969-12-31T23:59:59.120Z"', 'time-to-string', time(-1n, 120e6)],
    ['"1970-01-01T05:30:00.000001+05:30"', 'time-to-string', time(0n, 1000, 19800)],
    ['"1970-01-01T00:00:00.000000001+00:00"', 'time-to-string', time(0n, 1, 0)],
    ['"1/3"', 'rational-to-string', (tape) => tape.addText('1/3', Kind.RATIONAL)],
    ['[1]', 'set-to-array', holding(Kind.SET, (tape) => tape.addInteger(1))],
    ['"/a/gi"', 'regexp-to-string', holding(Kind.REGEXP, (tape) => tape.addText('a'), jsRegexpVariant('ig'))],
    ['{"$ext":5,"$bytes":"AQ=="}', 'extension-to-map', (tape) => tape.addData(hex('01'), Kind.EXTENSION, 5)],
    ['[-2,1]', 'typed-array-to-array', (tape) => tape.addData(hex('feff0100'), Kind.TYPED_ARRAY, ElementType.INT16)],
    [`"0x${'ab'.repeat(20)}"`, 'ethereum-to-string', (tape) => tape.addData(hex('AB'.repeat(20)), Kind.ETHEREUM)],
  ])('has %s, with the loss %s', (json, loss, build) => {
    const { bytes, losses } = fromTape(build, 'json');
    expect([bytes.toString(), losses]).toEqual([json, { [loss]: 1 }]);
  });

  it('keeps the instant of a time whose offset has seconds', () => {
    const { bytes, losses } = fromTape(time(0n, 0, 1172), 'json');
    expect([bytes.toString(), losses]).toEqual([
      '"1970-01-01T00:00:00Z"',
      { 'time-to-string': 1, 'time-offset-dropped': 1 },
    ]);
  });

  it('quotes just the integers beyond 2^53-1 on request', () => {
    const json = '[9007199254740991,9007199254740992,-9007199254740992,123456789012345678901234567890,1e20]';
    expect(toJson(json, 'json', { bigints: 'string', strict: true })).toBe(
      '[9007199254740991,"9007199254740992","-9007199254740992","123456789012345678901234567890",100000000000000000000.0]',
    );
  });
});

describe('keys', () => {
  it('become their compact JSON, also when the rest is indented', () => {
    // {[1, {2: nil}] => true}
    expect(toJson(hex('81 92 01 81 02 c0 c3'), 'msgpack', { pretty: true })).toBe('{\n  "[1,{\\"2\\":null}]": true\n}');
  });

  it('keep their first place and last value when JSON repeats them', () => {
    const { bytes, losses } = convert('{"a":1,"b":{"x":1,"x":2},"\\u0061":3}', 'json', 'msgpack');
    expect([toJson(bytes, 'msgpack'), losses]).toEqual(['{"a":3,"b":{"x":2}}', { 'duplicate-key': 2 }]);
  });

  it('are refused where they differ only in half a surrogate pair', () => {
    expect(errorOf(() => convert('{"\\ud800":1,"\\ud801":2}', 'json', 'msgpack')).code).toBe('key-collision');
  });

  it('are found repeated in a large object', () => {
    const members = Array.from({ length: 5000 }, (_, index) => `"key-${index}":0`);
    expect(convert(`{${members},"key-4321":1}`, 'json', 'json').losses).toEqual({ 'duplicate-key': 1 });
  });

  it.each([
    ['1 and "1"', 'msgpack', '91 82 01 c0 a131 c0', 'json', '/0/1'],
    [':a and "a"', 'marshal', '0408 7b07 3a0661 30 49220661063a064554 30', 'msgpack', '/a'],
    ['[:a] and ["a"]', 'marshal', '0408 7b07 5b06 3a0661 30 5b06 49220661063a064554 30', 'msgpack', '/(key 1)'],
    ['@a and a', 'marshal', '0408 6f 3a0658 07 3a074061 30 3a0661 30', 'json', ''],
    [
      'equal strings in an identity hash',
      'marshal',
      '0408 433a0948617368 7b07 49220661063a064554 30 49220661063b0654 30',
      'json',
      '/a',
    ],
  ])('are refused where %s would collide', (_name, from, bytes, to, pointer) => {
    expect(errorOf(() => convert(hex(bytes), from, to))).toMatchObject({ code: 'key-collision', status: 422, pointer });
  });

  it('are refused where making them symbols would collide', () => {
    const both = hex('0408 7b07 3a0661 30 49220661063a064554 30');
    expect(errorOf(() => convert(both, 'marshal', 'marshal', { keys: 'symbol' })).code).toBe('key-collision');
  });

  it('become symbols at every depth, values do not', () => {
    expect(toHex('{"a":{"a":"a"}}', 'json', 'marshal', { keys: 'symbol', strict: true })).toBe(
      '04087b063a06617b063b0049220661063a064554',
    );
  });

  it.each([
    ['a string without an encoding', '04087b0622066130', '04087b063a066130'],
    ['no member of a Set', '04086f3a08536574063a0a40686173687d0649220661063a0645545446', undefined],
    [
      'no key of an indifferent hash',
      `0408433a2d${Buffer.from('ActiveSupport::HashWithIndifferentAccess').toString('hex')}7b0649220661063a06455430`,
      undefined,
    ],
  ])('that become symbols: %s', (_name, bytes, expected = bytes) => {
    expect(toHex(hex(bytes), 'marshal', 'marshal', { keys: 'symbol', strict: true })).toBe(expected);
  });

  it('are refused when nested in keys so deep that their escapes would explode', () => {
    expect(errorOf(() => convert(hex(`${'81'.repeat(40)}a161${'c0'.repeat(40)}`), 'msgpack', 'json')).code).toBe(
      'too-deep',
    );
  });
});

describe('references', () => {
  it('to a string are copied without a loss, to an array with one', () => {
    expect(convert(hex('0408 5b07 49220661063a064554 4006'), 'marshal', 'json').losses).toEqual({});
    expect(convert(hex('0408 5b07 5b00 4006'), 'marshal', 'json').losses).toEqual({ 'shared-to-copy': 1 });
  });

  it('in a cycle are refused with the pointer of the link', () => {
    expect(errorOf(() => convert(hex('0408 5b07 30 5b06 4000'), 'marshal', 'json'))).toMatchObject({
      code: 'cycle',
      pointer: '/1/0',
    });
  });

  it('out of a selected value bring their target along', () => {
    // a = [1]; [a, [a, a]]
    const document = hex('0408 5b07 5b06 6906 5b07 4006 4006');
    expect(toHex(document, 'marshal', 'marshal', { select: '/1', strict: true })).toBe('04085b075b0669064006');
  });

  it('between the records of a sequence become copies, as a loss', () => {
    const { bytes, losses } = convert(hex('0408 5b07 5b00 4006'), 'marshal', 'tagged');
    const records = convert(convert(bytes, 'tagged', 'typed-json').bytes, 'typed-json', 'marshal', { sequence: true });
    expect([losses, records.bytes.toString('hex'), records.losses]).toEqual([
      {},
      '04085b0004085b00',
      { 'shared-to-copy': 1 },
    ]);
  });
});

it("does not hand Ruby's own regexp syntax to JavaScript", () => {
  const regexp = (source) =>
    fromTape(
      holding(Kind.REGEXP, (tape) => tape.addText(source)),
      'ebjs',
    ).losses;
  expect([regexp('^a'), regexp('\\Aa')]).toEqual([{}, { 'regexp-to-string': 1 }]);
});

it('refuses an integer beyond the target, with its pointer', () => {
  const error = errorOf(() => convert('{"a/b":[0,18446744073709551616]}', 'json', 'msgpack'));
  expect(error).toMatchObject({ code: 'unrepresentable', status: 422, pointer: '/a~1b/1' });
});

it.each([JSON.stringify('a'.repeat(70_000)), '1.5'])(
  'points from the root of the document under select (%#)',
  (item) => {
    expect(errorOf(() => convert(`{"x":{"a":[${item}]}}`, 'json', 'soliditypack', { select: '/x' })).pointer).toBe(
      '/x/a/0',
    );
  },
);

it('names the first loss and its place under strict', () => {
  const error = errorOf(() => convert(hex('81 a161 92 01 c40100'), 'msgpack', 'json', { strict: true }));
  expect(error).toMatchObject({
    code: 'lossy',
    status: 422,
    pointer: '/a/1',
    message: expect.stringContaining('bytes-to-base64'),
  });
});
