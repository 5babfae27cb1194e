// What the tests of MessagePack and of its dialects have in common.
import { expect, test } from 'vitest';
import {
  canonicalJson,
  convert,
  errorOf,
  hex,
  rethrowUnlessRefusal,
  seededRandom,
  toHex,
  toJson,
  vectors,
} from '../../../support/index.js';

const CHARACTERS = ['a', 'b', 'Z', ' ', '"', '\\', '\n', '\0', 'é', '語', '😀'];
const SIZES = [0, 1, 2, 3, 15, 16, 17, 31, 32, 33, 255, 256];

/** JSON text whose sizes and integers lie around the boundaries between forms. */
export function generateJson(random, { floats = true } = {}, depth = 0) {
  const below = (count) => Math.floor(random() * count);
  const size = () => SIZES[below(depth === 0 ? SIZES.length : 7)];
  const text = (length) => {
    const alphabet = random() < 0.5 ? 3 : CHARACTERS.length;
    return Array.from({ length }, () => CHARACTERS[below(alphabet)]).join('');
  };
  const child = () => generateJson(random, { floats }, depth + 1);
  switch (depth === 0 ? 4 + below(2) : below(depth > 2 ? 4 : 5 + below(2))) {
    case 0:
      return ['null', 'true', 'false'][below(3)];
    case 1: {
      const bits = BigInt(below(65));
      return String(random() < 0.5 || bits > 62n ? 2n ** bits - 1n : -(2n ** bits) - BigInt(below(2)));
    }
    case 2:
      return floats ? ((random() - 0.5) * 10 ** (below(40) - 20)).toExponential() : String(below(300));
    case 3:
      return JSON.stringify(text(SIZES[below(SIZES.length)]));
    case 4:
      return `[${Array.from({ length: size() }, child)}]`;
    default:
      return `{${Array.from({ length: size() }, (_, index) => `${JSON.stringify(`${text(below(4))}k${index}`)}:${child()}`)}}`;
  }
}

export function generatedDocuments(seed, count, options?) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => generateJson(random, options));
}

export function testVectors(format) {
  const cases = vectors(format).filter((vector) => vector.json !== undefined);
  test.each(cases)('reads the vector: $name', (vector) => {
    expect(canonicalJson(toJson(hex(vector.hex), format))).toBe(canonicalJson(vector.json));
  });
  test.each(cases.filter((vector) => vector.exact))('writes the vector: $name', (vector) => {
    expect(toHex(vector.json, 'json', format, { strict: true })).toBe(vector.hex);
  });
}

export function testDamage(format, samples) {
  test('takes every proper prefix as truncated', () => {
    for (const sample of samples) {
      const step = Math.ceil(sample.length / 100);
      for (let length = 0; length < sample.length; length += step) {
        expect(errorOf(() => convert(sample.subarray(0, length), format, format)).code).toBe('truncated');
      }
    }
  });

  test('gives an error of ours for a mutation, or output that it reads back unchanged', () => {
    const random = seededRandom(7);
    const below = (count) => Math.floor(random() * count);
    let survivors = 0;
    for (let round = 0; round < 8000; round++) {
      const bytes = Buffer.from(samples[below(samples.length)]);
      for (let left = 1 + below(3); left > 0; left--) {
        bytes[below(bytes.length)] = random() < 0.5 ? below(256) : 0xc0 + below(32);
      }
      let written: Buffer;
      try {
        written = convert(bytes, format, format).bytes;
      } catch (error) {
        rethrowUnlessRefusal(error, bytes.toString('hex'));
        continue;
      }
      survivors++;
      expect(toHex(written, format, format, { strict: true })).toBe(written.toString('hex'));
    }
    expect(survivors).toBeGreaterThan(400);
  });
}

export function testGeneratedRoundTrips(format, options?) {
  test('keeps generated documents, alone and as a sequence', () => {
    const documents = generatedDocuments(11, 40, options);
    const records = documents.map((json) => convert(json, 'json', format, { strict: true }).bytes);
    const expected = documents.map((json) => toJson(json, 'json'));
    expect(records.map((bytes) => toJson(bytes, format))).toEqual(expected);
    expect(toJson(Buffer.concat(records), format, { sequence: true })).toBe(`[${expected}]`);
    expect(
      convert(documents.join('\n'), 'ndjson', format, { sequence: true }).bytes.equals(Buffer.concat(records)),
    ).toBe(true);
  });
}
