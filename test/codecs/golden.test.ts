// Stored documents must open for ever. If one of these fails, mend the code: never write the files anew.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convert, fixturePath } from '../support/index.js';

const golden = (name) => readFileSync(fixturePath(`golden/${name}`));
const names = readdirSync(fixturePath('golden'));
const dictionaries = { shop: ['id', 'name', 'status', 'shipped', 'price'] };
const expectSame = (bytes, name) => expect(bytes.toString('latin1'), name).toBe(golden(name).toString('latin1'));
const converted = (name, from, to, options = {}) =>
  convert(golden(name), from, to, { strict: true, pretty: true, dictionaries, ...options }).bytes;

describe.each(names.filter((name) => name.endsWith('.typed.json')))('%s', (text) => {
  const [tagged, marshal] = ['.tagged', '.marshal'].map((ending) => text.replace('.typed.json', ending));
  // A dump has Ruby's objects where typed JSON reads as the tape's own times, dates and sets.
  const source = names.includes(marshal) ? [marshal, 'marshal'] : [text, 'typed-json'];

  test('is written as it was', () => {
    expectSame(converted(...source, 'typed-json'), text);
    expectSame(converted(...source, 'tagged'), tagged);
  });

  test('means what it meant', () => {
    expectSame(converted(tagged, 'tagged', source[1]), source[0]);
    expectSame(converted(text, 'typed-json', source[1]), source[0]);
  });
});

test('a document with a checksum and a dictionary is written and read as it was', () => {
  const options = { checksum: true, dictionary: 'shop' };
  expectSame(converted('tables.typed.json', 'typed-json', 'tagged', options), 'tables.checksum-dictionary.tagged');
  expectSame(converted('tables.checksum-dictionary.tagged', 'tagged', 'typed-json'), 'tables.typed.json');
});
