import { describe, expect, test } from 'vitest';
import { convert, engine, errorOf, hex, rethrowUnlessRefusal, seededRandom, toJson } from '../../../support/index.js';
import { anyDocument } from '../../any-tape.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const faultIn = (body, limits?) => errorOf(() => convert(hex(`c17e10 ${body}`), 'tagged', 'tagged', { limits }));
const samples = Array.from({ length: 400 }, (_, seed) => anyDocument(seed, 'tagged')).filter(
  ({ length }) => length > 20 && length < 300,
);

test.each([
  ['7b7d', 'malformed', 'does not start with the bytes 0xc1 0x7e'],
  ['c17e20e4', 'unsupported-version', 'is of version 2'],
  ['c17e14e4', 'unsupported-version', 'reserved flags 4'],
])('the header %s is refused', (bytes, code, message) => {
  const error = errorOf(() => toJson(hex(bytes), 'tagged'));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
});

test.each([
  ['f8', 'the tag 0xf8 is reserved'],
  ['f636', 'the type 54 is reserved'],
  ['e7 ffffffffffffffffff02', 'more than 64 bits'],
  ['41ff', 'not valid UTF-8'],
  ['72 ef41ff 68', 'not valid UTF-8'],
  ['ed41ff', 'not valid UTF-8'],
  ['74 f5030002 616263ff', 'not valid UTF-8'],
  ['ee42c3a9', 'not ASCII'],
  ['68', 'string 0 is used before'],
  ['df00', 'string 1024 is used before'],
  ['81', 'key list 1 is used before'],
  ['71 f300', 'shared value 0 is referred to before'],
  ['f1 f300', '0xf3 cannot stand here'],
  ['f1f1 01', '0xf1 cannot stand here'],
  ['f4 00 00 000000', '0xf4 cannot stand here'],
  ['e801 f4 01 00 000000', '0xf4 cannot stand here'],
  ['72 f701 e9', '0xe9 cannot stand here'],
  ['71 f701 ea01 40 01', 'a pack has'],
  ['ea01 01 01', '0x01 cannot stand here'],
  ['f604 40', '0x40 cannot stand here'],
  ['d3 0000000000000080', 'outside the range'],
  ['d8 17 02', 'outside the range'],
  ['dc 0000c07f', 'outside the range'],
  ['f603 80c60a 00 00', 'outside the range'],
  ['71 f4 01 00 000000', 'a pack has'],
  ['71 f4 00 11', 'a pack has'],
  ['71 f4 00 00 04 00 00', 'a pack has'],
  ['71 f4 00 00 00 41 00', 'a pack has'],
  ['71 f4 00 00 01 00 04', 'a pack has'],
  ['71 f5 00 00 00', 'a pack has'],
  ['ea00', 'a key list is empty'],
  ['eb1f01 40 01', 'a type that has no keys'],
  ['f609 42c3a9 40', 'the name of an encoding'],
  ['f609 40 40', 'an empty encoding name'],
  ['f602 00 8094ebdc03', 'more than a second'],
  ['f607 9a9999999999b93f', 'does not fit its width'],
  ['f601 14', 'CBOR reserves'],
  ['f60b 4131', 'a big integer'],
  ['f60c 4131', 'a date'],
  ['f616 4100', 'ends inside an element'],
  ['eb2c01 4141', 'needs a class name'],
  ['f62c00', 'needs a class name'],
  ['f63402 70 e4', 'only a map can have a default'],
  ['f1 f63101 f300', 'a part of a value'],
  ['72 f63302 ed4141 f170 f300', 'a part of a value'],
])('%s is malformed: %s', (body, message) => {
  const error = faultIn(body);
  expect([error.code, error.message]).toEqual(['malformed', expect.stringContaining(message)]);
});

test('a fault has its offset, or for a rare kind its pointer', () => {
  expect(faultIn('72 01 41ff').offset).toBe(5);
  expect(faultIn('72 01 f60c4131').pointer).toBe('/1');
});

describe('limits', () => {
  test.each(['e7 ffffffff0f', 'e8 ffffffffffffffffff01', 'de ffffffff0f', 'ea ffffff7f', 'f62c ffff03'])(
    'the count in %s is held against the bytes that remain',
    (body) => expect(faultIn(`${body} 0000`).code).toBe('truncated'),
  );

  test.each([
    ['71 71 70', { maxDepth: 2 }, { maxDepth: 3 }, 'too-deep'],
    ['71 f4 00 01 000000', { maxDepth: 1 }, { maxDepth: 2 }, 'too-deep'],
    ['e7 8002 f4 ff 00 000000', { maxValues: 256 }, { maxValues: 257 }, 'too-many-values'],
    ['72 f4 01 02 000000 000000', { maxValues: 6 }, { maxValues: 7 }, 'too-many-values'],
    ['72 ea01 4161 01 80 02', { maxValues: 6 }, { maxValues: 7 }, 'too-many-values'],
    [`f60b 5a 2d${'31'.repeat(25)}`, { maxDigits: 24 }, { maxDigits: 25 }, 'too-many-digits'],
    [`f60e 5b 312f${'31'.repeat(25)}`, { maxDigits: 24 }, { maxDigits: 25 }, 'too-many-digits'],
    [`74 67${'61'.repeat(39)} 68 68 68`, { maxOutput: 116 }, { maxOutput: 117 }, 'output-too-large'],
    [`73 ea01 67${'61'.repeat(39)} 01 8001 8001`, { maxOutput: 77 }, { maxOutput: 78 }, 'output-too-large'],
  ])('%s passes %j', (body, tight, enough, code) => {
    expect(faultIn(body, tight).code).toBe(code);
    expect(convert(hex(`c17e10 ${body}`), 'tagged', 'tagged', { limits: enough }).losses).toEqual({});
  });

  test('a string that stands for gigabytes is refused before any is written', () => {
    const body = `e7 a08d06 de a08d06 ${'61'.repeat(100_000)} ${'68'.repeat(99_999)}`;
    expect(faultIn(body).code).toBe('output-too-large');
  });

  test('packs that stand for more values than the limit are refused by their count', () => {
    expect(faultIn(`e7 80c8d007 ${'f4ff00000000'.repeat(62_500)}`)).toMatchObject({
      code: 'too-many-values',
      offset: 3,
    });
  });
});

test('every truncation is reported as one', () => {
  for (const bytes of samples.slice(0, 40)) expectTruncations('tagged', bytes);
  const options = { checksum: true, dictionary: 'd', dictionaries: { d: ['a'] } };
  expectTruncations('tagged', convert('["a","b"]', 'json', 'tagged', options).bytes, options);
});

test('a mutant gives one of our errors, or a document that settles', () => {
  expectMutantsToSettle('tagged', samples, 4000);
});

test('what is read from a mutant is safe for every writer', () => {
  const random = seededRandom(2);
  const targets = engine.registry.formats.filter((format) => !format.schemaBound);
  let written = 0;
  for (let round = 0; round < 4000; round++) {
    const mutant = Buffer.from(samples[round % samples.length]);
    mutant[3 + Math.floor(random() * (mutant.length - 3))] = Math.floor(random() * 256);
    const { name } = targets[Math.floor(random() * targets.length)];
    try {
      written += Math.sign(convert(mutant, 'tagged', name).bytes.length);
    } catch (error) {
      rethrowUnlessRefusal(error, `${mutant.toString('hex')} to ${name}`);
    }
  }
  expect(written).toBeGreaterThan(200);
});

describe.each([
  ['rows of numbers', `[${Array(16).fill(7)}]`, 17, 90_000],
  ['objects without fields', '{"$class":"A"}', 2, 700_000],
])('a large document of packed %s', (_name, item, slots, items) => {
  test('fits maxValues to the last value', () => {
    const text = `[${Array(items).fill(item)}]`;
    const { bytes } = convert(text, 'typed-json', 'tagged');
    const again = (maxValues) => convert(bytes, 'tagged', 'tagged', { limits: { maxValues } }).bytes;
    expect(again(items * slots + 1).equals(bytes)).toBe(true);
    expect(errorOf(() => again(items * slots)).code).toBe('too-many-values');
  });
});

test('packs beyond maxValues are refused before they are expanded', () => {
  // An array of 2^20 rows, each of 16 zeros in no bits.
  const packs = `f4ff10${'000000'.repeat(16)}`.repeat(4096);
  const before = process.resourceUsage().maxRSS;
  expect(faultIn(`e7 808040 ${packs}`).code).toBe('too-many-values');
  expect(process.resourceUsage().maxRSS - before).toBeLessThan(50 * 1024);
});
