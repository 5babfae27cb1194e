import { isUtf8 } from 'node:buffer';
import { describe, expect, it } from 'vitest';
import { convert, errorOf } from '../../../support/index.js';
import { randomSource, rewrite, SCALE } from './support.js';

const ESCAPES = [
  '\\"',
  '\\\\',
  '\\/',
  '\\b',
  '\\f',
  '\\n',
  '\\r',
  '\\t',
  '\\u0000',
  '\\u001F',
  '\\u0022',
  '\\u005c',
  '\\u00e9',
  '\\u20AC',
  '\\ud83d\\uDE00',
];
const PIECES = [...ESCAPES, 'é', '€', '😀', '\x7f', '\u2028', '\uffff', '\u{10ffff}', 'u', 'n'];

function expectAsV8(contents) {
  const text = `["${contents.join('","')}"]`;
  const expected = JSON.stringify(JSON.parse(text));
  if (rewrite(text, { strict: true }) === expected) return;
  // Name the one string that differs, if it does so alone.
  for (const content of contents) expect(rewrite(`"${content}"`)).toBe(JSON.stringify(JSON.parse(`"${content}"`)));
  expect(rewrite(text)).toBe(expected);
}

describe('strings, against JSON.parse and JSON.stringify', () => {
  const { below, pick, list } = randomSource(3);

  it.each(['', '\\n', 'é', '\\u0041'])('has each piece at each place in a vector, after %j', (start) => {
    for (const piece of PIECES) {
      expectAsV8(
        list(50, (before) => list(34, (after) => start + 'a'.repeat(before) + piece + 'z'.repeat(after))).flat(),
      );
    }
  });

  it('has each pair of pieces across a boundary', () => {
    expectAsV8(
      PIECES.flatMap((first) =>
        PIECES.flatMap((second) => list(34, (gap) => `\\t${'a'.repeat(gap)}${first}${second}`)),
      ),
    );
  });

  it('agrees on random mixtures', () => {
    for (let round = 0; round < SCALE; round++) {
      expectAsV8(list(10_000, () => list(below(24), () => (below(3) ? pick(PIECES) : 'x'.repeat(below(20)))).join('')));
    }
  });

  it('agrees on every code unit and every plane, raw and escaped', () => {
    const codes = [...list(0x10000, (code) => code), ...list(4096, (i) => 0x10000 + i * 256 + (i % 256))];
    const all = codes.map((code) => String.fromCodePoint(code >= 0xd800 && code < 0xe000 ? 0x20 : code)).join('');
    const escaped = all.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    expect(rewrite(`"${escaped}"`) === JSON.stringify(all)).toBe(true);
    expect(rewrite(JSON.stringify(all)) === JSON.stringify(all)).toBe(true);
  });

  it('moves a string that outgrows its chunk', () => {
    for (let length = 480; length < 560; length++)
      expectAsV8(['\\n', `${'a'.repeat(length)}\\n${'\\té'.repeat(length)}`, '\\\\']);
  });

  it('accepts bytes just when they are UTF-8', () => {
    const bytes = [
      0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xff,
    ];
    for (let i = 0; i < 3000 * SCALE; i++) {
      const run = Buffer.from(list(1 + below(4), () => pick(bytes)));
      const [before, after] = list(2, () => pick(['', '\\n', 'é']) + 'a'.repeat(below(35)) + pick(['', '\\n']));
      const text = Buffer.concat([Buffer.from(`"${before}`), run, Buffer.from(`${after}"`)]);
      if (isUtf8(run)) expect(rewrite(text)).toBe(text.toString());
      else expect(errorOf(() => rewrite(text)).reason).toContain('not UTF-8');
    }
  });
});

describe('lone surrogates', () => {
  it.each([
    ['\\ud800', '\ufffd', 1],
    ['\\udc00\\ud800', '\ufffd\ufffd', 2],
    ['\\ud800\\ud83d\\ude00', '\ufffd😀', 1],
    ['\\ud800\\u0041', '\ufffdA', 1],
    ['\\ud800xxdc00', '\ufffdxxdc00', 1],
  ])('%s is a loss', (content, expected, count) => {
    const { bytes, losses } = convert(`"${content}"`, 'json', 'json');
    expect([bytes.toString(), losses]).toEqual([`"${expected}"`, { 'lone-surrogate': count }]);
  });

  it('is the first loss that strict names, if it comes first', () => {
    const error = errorOf(() => rewrite('{"k":["a\\udfff",1e-999]}', { strict: true }));
    expect(error).toMatchObject({ code: 'lossy', pointer: '/k/0', offset: 8 });
    expect(error.reason).toContain('lone-surrogate');
  });
});
