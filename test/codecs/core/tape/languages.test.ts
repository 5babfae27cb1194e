// Objects of Python and PHP, which only the lossless formats hold so far.
import { describe, expect, it } from 'vitest';
import { decode, inspect } from '../../../../src/index.js';
import { convert, engine, errorOf, hex, toHex, toJson } from '../../../support/index.js';

/** Ruby takes each of these for one of its value classes, once `$language` is left out. */
const LOOKALIKES = [
  ['"$class":"Set"', '"$fields":[["@hash",{"a":true}]]', '["a"]', '{"$class":"Set","@hash":{"a":true}}'],
  ['"$class":"Rational"', '"$value":[1,3]', '"1/3"', '{"$class":"Rational","$value":[1,3]}'],
  ['"$class":"BigDecimal"', '"$bytes":"OTowLjFlMQ=="', '"1.0"', '{"$class":"BigDecimal","$bytes":"OTowLjFlMQ=="}'],
];

describe.each([
  ['python', 'Python', 0x40],
  ['php', 'PHP', 0x80],
])('%s', (language, name, typeOffset) => {
  const member = `"$language":"${language}"`;

  it.each(LOOKALIKES)("is not taken for Ruby's %s", (head, rest, inRuby, plain) => {
    expect(toJson(`{${head},${rest}}`, 'typed-json', { safe: true })).toBe(inRuby);
    const typed = `{${head},${member},${rest}}`;
    expect(toJson(typed, 'typed-json')).toBe(plain);
    expect(inspect(typed, { from: 'typed-json' }).tree.kind).toMatch(/^(object|dump)$/);
    expect(convert(typed, 'typed-json', 'typed-json').bytes.toString()).toContain(member);
    const { code, reason } = errorOf(() => toJson(typed, 'typed-json', { safe: true }));
    expect([code, reason]).toEqual([
      'class-not-allowed',
      expect.stringMatching(`^The ${name} class "\\w+" is not allowed`),
    ]);
  });

  it.each([
    [`{"$class":"User",${member},"id":1,"@id":2}`, 44],
    [`{"$class":"User",${member},"$value":[1]}`, 46],
    [`{"$class":"User",${member},"$bytes":"/w=="}`, 48],
    [`{"$constant":"User",${member}}`, 17],
  ])('keeps %s through tagged', (typed, rubyType) => {
    const stored = convert(typed, 'typed-json', 'tagged', { strict: true }).bytes;
    expect(stored[4]).toBe(typeOffset + rubyType);
    expect(convert(stored, 'tagged', 'typed-json').bytes.toString()).toBe(typed);
  });

  it('becomes a plain map, with a loss, in every format that does not hold it', () => {
    const typed = `{"$class":"User",${member},"@id":1}`;
    const names = ['json', 'msgpack', 'marshal', 'marshal-json', 'cbor', 'yaml'];
    for (const { name: to } of names.map((one) => engine.registry.get(one))) {
      const { bytes, losses } = convert(typed, 'typed-json', to);
      expect([to, losses, toJson(bytes, to)]).toEqual([to, { 'object-to-map': 1 }, '{"$class":"User","@id":1}']);
      expect(inspect(bytes, { from: to }).statistics.classes).toEqual([]);
    }
    expect(decode('typed-json', typed)).toStrictEqual({ $class: 'User', '@id': 1 });
  });

  it('keeps the @ of a field in pointers', () => {
    const typed = `{"$class":"User",${member},"@id":1,"id":2}`;
    expect(['/@id', '/id'].map((select) => toJson(typed, 'typed-json', { select }))).toEqual(['1', '2']);
  });

  it('passes the class check by name', () => {
    expect(toHex(`{"$constant":"A",${member}}`, 'typed-json', 'msgpack', { allowClass: ['A'] })).toBe('a141');
  });

  it('is refused on a kind or style that only Ruby has', () => {
    for (const typed of [`{"$struct":"A",${member}}`, `{"$constant":"A","$as":"module",${member}}`]) {
      expect(errorOf(() => toJson(typed, 'typed-json')).reason).toContain('does not go with');
    }
    for (const type of [0, 18, 45, 47, 54].map((rubyType) => typeOffset + rubyType)) {
      const stored = hex(`c17e10 f6 ${type.toString(16)} 00`);
      expect(errorOf(() => toJson(stored, 'tagged')).reason).toContain(`the type ${type} is reserved`);
    }
  });
});
