import { expect, it } from 'vitest';
import { errorOf, seededRandom, toJson } from '../../../support/index.js';

const ODD_ITEMS = ['-1', '1.5', '1e2', '01', '00', '', ' 1', '1 ', '1x', '[2,3,4,5]', '"1,2"', 'null'];

it('reads runs of integers as JSON.parse does, whatever breaks them and wherever', () => {
  const random = seededRandom(1);
  const below = (limit) => Math.floor(random() * limit);
  let refused = 0;
  for (let round = 0; round < 5000; round++) {
    const items = Array.from({ length: below(40) }, () => String(below(10 ** (1 + below(round % 2 ? 3 : 15)))));
    if (round % 3 > 0) items.splice(below(items.length), 0, ODD_ITEMS[below(ODD_ITEMS.length)]);
    const json = `[${items}]`;
    let expected: unknown;
    try {
      expected = JSON.parse(json);
    } catch {
      refused += Number(errorOf(() => toJson(json, 'json')).code === 'malformed');
      continue;
    }
    expect(JSON.parse(toJson(json, 'json'))).toEqual(expected);
  }
  expect(refused).toBeGreaterThan(500);
});

it('keeps long integers exact in a run, and stops it at the limit on values and at the end of the input', () => {
  const json = `[1,2,3,${[15, 16, 17, 19, 20, 31, 32, 40].map((digits) => `${'9'.repeat(digits)},1,2,3,4,5,6,7`)}]`;
  expect(toJson(json, 'json')).toBe(json);
  expect(errorOf(() => toJson('[1,2,3,4,5,6,7,8]', 'json', { limits: { maxValues: 6 } }))).toMatchObject({
    code: 'too-many-values',
    offset: 11,
  });
  expect(errorOf(() => toJson('[1,2,3,4,5,6,', 'json')).code).toBe('truncated');
});
