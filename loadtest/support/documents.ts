// Generated JSON documents. They are seeded, so every run measures the same bytes.
type Random = () => number;

export function seeded(seed: number): Random {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  };
}

const WORDS = 'order invoice shipped pending north harbour granite lantern meadow copper signal window'.split(' ');
const FOREIGN_WORDS = 'größe déjà ёлка привет 東京 こんにちは 데이터 مرحبا ελιά 🙂 naïve 世界'.split(' ');
const ESCAPED_WORDS = ['"quoted"', 'C:\\temp', 'line\n', '\ttab', 'plain', '<a href="/x">', 'text', '\r\n', 'ok'];

const below = (random: Random, limit: number): number => Math.floor(random() * limit);
const phrase = (random: Random, words: readonly string[], count: number): string =>
  Array.from({ length: count }, () => words[below(random, words.length)]).join(' ');

/** The JSON text of one item of each shape. */
const ITEMS = {
  records: (random: Random, index: number): string =>
    JSON.stringify({
      id: 100_000 + index,
      name: phrase(random, WORDS, 2),
      active: random() < 0.5,
      price: (below(random, 99_000) + 1) / 100,
      tags: [phrase(random, WORDS, 1), phrase(random, WORDS, 1)],
      owner: null,
    }),
  integers: (random: Random): string => String(below(random, random() < 0.8 ? 100 : 5000)),
  floats: (random: Random): string => String((random() + random() / 2 ** 32) * 360 - 180),
  unicode: (random: Random): string => JSON.stringify(phrase(random, FOREIGN_WORDS, 2 + below(random, 8))),
  escapes: (random: Random): string => JSON.stringify(phrase(random, ESCAPED_WORDS, 2 + below(random, 8))),
  keys: (random: Random, index: number): string =>
    `"${phrase(random, WORDS, 1)}_${index.toString(36)}_${below(random, 1000)}":${below(random, 1000)}`,
};

export type Shape = keyof typeof ITEMS;
export const SHAPES = Object.keys(ITEMS) as Shape[];

/** Items of one shape that come to about `bytes`, with one byte between them. */
export function generateItems(shape: Shape, bytes: number): string[] {
  const random = seeded(bytes + shape.length);
  const items: string[] = [];
  for (
    let size = 0;
    size < bytes * 0.9 || (size < bytes && bytes > 1000);
    size += Buffer.byteLength(items[items.length - 1]) + 1
  ) {
    items.push(ITEMS[shape](random, items.length));
  }
  return items;
}

/** An array of items; for `keys`, one object whose keys are all different. */
export function generateDocument(shape: Shape, bytes: number): Buffer {
  const items = generateItems(shape, bytes).join(',');
  return Buffer.from(shape === 'keys' ? `{${items}}` : `[${items}]`);
}
