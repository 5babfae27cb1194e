import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Decoder, Encoder } from '@msgpack/msgpack';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../../../src/index.js';
import { seededRandom } from '../../../support/index.js';
import { needs, sharedFile, sharedPath } from '../../../support/needs.js';

const peerEncoder = new Encoder({ maxDepth: 1000 });
const peerDecoder = new Decoder();

/** Plain data must be the very bytes that another library writes, and come back the same. */
function agrees(value) {
  const theirs = Buffer.from(peerEncoder.encode(value));
  expect(encode('msgpack', value).equals(theirs)).toBe(true);
  expect(isDeepStrictEqual(decode('msgpack', theirs), peerDecoder.decode(theirs))).toBe(true);
}

const text = fc.string({ unit: 'binary' });
const key = fc.oneof(fc.string(), text).filter((name) => name !== '__proto__');

test('generated plain data', () => {
  const number = fc.oneof(
    fc.maxSafeInteger(),
    fc.integer(),
    fc.double().filter((n) => !Object.is(n, -0)),
  );
  const { value } = fc.letrec((self) => ({
    value: fc.oneof(
      fc.oneof(fc.constant(null), fc.boolean(), number, text, fc.date({ noInvalidDate: true })),
      fc.array(self('value'), { maxLength: 6 }),
      fc.array(number),
      fc.dictionary(key, self('value'), { maxKeys: 6 }),
    ),
  }));
  fc.assert(fc.property(value, agrees), { seed: 1, numRuns: 600 });
});

test('generated JavaScript values come back from the lossless format', () => {
  const anything = fc.anything({
    key,
    withBigInt: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    stringUnit: 'grapheme',
  });
  const printed = (value) =>
    fc
      .stringify(value)
      .replace(/Buffer\.from|Uint8Array\.from/g, 'bytes')
      .replaceAll('__proto__:null,', '')
      .replaceAll('{__proto__:null}', '{}');
  fc.assert(
    fc.property(anything, (value) => {
      expect(printed(decode('tagged', encode('tagged', value, { strict: true }), { strict: true }))).toBe(
        printed(value),
      );
    }),
    { seed: 2, numRuns: 400 },
  );
});

test('each width of character at each place in a vector', () => {
  const texts = [];
  for (const character of [
    '\x7f',
    '\x80',
    '\u07ff',
    '\u0800',
    '\ud7ff',
    '\ue000',
    '\uffff',
    '\u{10000}',
    '\u{10ffff}',
  ]) {
    for (let before = 0; before < 36; before++) {
      for (const filler of ['a', 'é', '語']) {
        texts.push(filler.repeat(before) + character, filler.repeat(before) + character + filler.repeat(before % 19));
      }
    }
  }
  agrees(texts);
});

test('strings of every size around the sizes of a batch', () => {
  const random = seededRandom(3);
  const sizes = [0, 12, 13, 64, 128, 129, 1024, 1025, 4095, 4096, 5461, 8192, 16_383, 16_384, 16_385, 70_000];
  for (let round = 0; round < 30; round++) {
    const pick = (list) => list[Math.floor(random() * list.length)];
    const sized = () => pick(['a', 'é', '語', '😀']) + pick(['a', 'é', '語']).repeat(pick(sizes));
    agrees(Array.from({ length: 12 }, () => (random() < 0.2 ? { [sized()]: sized() } : sized().slice(pick([0, 2])))));
  }
  agrees(Array.from({ length: 5000 }, (_, i) => (i % 3 ? 'é' : `a string of some length ${i}`)));
  agrees(Array.from({ length: 5000 }, () => 'é'));
});

test('a map with more keys than are remembered, and more than one batch of them', () => {
  agrees(Object.fromEntries(Array.from({ length: 6000 }, (_, i) => [`key ${i}`, { [`inner ${i % 3000}`]: [i] }])));
});

test.each(['twitter', 'citm_catalog', 'canada'])('%s.json', needs(sharedFile('corpus')), (name) => {
  agrees(JSON.parse(readFileSync(sharedPath(`corpus/${name}.json`), 'utf8')));
});
