// Real Ruby writes what `decode` reads, and reads what `encode` writes.
import { describe, expect, test } from 'vitest';
import * as polywire from '../../src/index.js';
import { hex, run, vectors } from '../support/index.js';
import { needs, rubyPeer } from '../support/needs.js';

const { convert, createPolywire, decode, encode, RubyObject } = polywire;
const ruby = rubyPeer();

const CLASSES = `
  require 'set'; require 'date'; require 'bigdecimal'
  Point = Struct.new(:x, :y)
  module Loud; end
  class Name < String; end
  class User; def initialize(name) = @name = name; end
  class Money; def marshal_dump = @cents; def marshal_load(cents) = @cents = cents; end
  class Color; def _dump(_) = @rgb; def self._load(rgb) = allocate.tap { _1.instance_variable_set(:@rgb, rgb) }; end
`;
const dumped = (expression) => run(ruby, ['-e', `${CLASSES}; STDOUT.binmode.write Marshal.dump(${expression})`]);
const loaded = (bytes, expression) =>
  run(ruby, ['-e', `${CLASSES}; v = Marshal.load(STDIN.binmode.read); print ${expression}`], bytes).toString();

describe('with Ruby', needs(ruby), () => {
  test('a session decodes to the values that a handler expects', () => {
    const bytes =
      dumped(`{ id: 2**64, at: Time.utc(2024, 1, 15, 14, 30, 5.5r), roles: Set[:admin], user: User.new('Ada'),
      price: BigDecimal('19.99'), day: Date.new(2024, 1, 15), third: 1/3r, old: 'é'.encode('ISO-8859-1'), name: Name.new('x') }`);
    expect(decode('marshal', bytes)).toStrictEqual({
      id: 2n ** 64n,
      at: new Date('2024-01-15T14:30:05.500Z'),
      roles: new Set(['admin']),
      user: new RubyObject('User', { '@name': 'Ada' }),
      price: new polywire.Decimal('19.99'),
      day: new polywire.CalendarDate('2024-01-15'),
      third: new polywire.Rational('1/3'),
      old: 'é',
      name: 'x',
    });
  });

  test.each(['@', '', '$'])('exact values are written back byte for byte, with the prefix %j', (instanceVarPrefix) => {
    const bytes = dumped(`begin
      list = [1.0, 1, :a, 'a', "\\xff".b, 'あ'.encode('Shift_JIS'), /a b/x, /é/i, /a/u, Point.new(1, 2), 1..2, User, Loud]
      list << Name.new('n').extend(Loud).tap { _1.instance_variable_set(:@tag, list) }
      list << Hash.new(0).merge(1 => 2, 1.0 => 3, a: 4) << { 'b' => 1, '2' => 2 } << User.new(list) << 1/3r
      list << Money.new.tap { _1.marshal_load(5) } << Color._load('abc') << Color._load('abc'.b)
    end`);
    const options = { exact: true, strict: true, instanceVarPrefix };
    expect(encode('marshal', decode('marshal', bytes, options), options).toString('latin1')).toBe(
      bytes.toString('latin1'),
    );
  });

  test("JavaScript values load as Ruby's own", () => {
    const value = [
      new Date(1500),
      new Set([1]),
      /a.b/is,
      2n ** 70n,
      new Map([[1, Symbol.for('a')]]),
      new polywire.Float(2),
    ];
    const expected = '[Time.at(1.5r), Set[1], /a.b/mi, 2**70, { 1 => :a }, 2.0]';
    expect(loaded(encode('marshal', value), `v.eql?(${expected})`)).toBe('true');
  });

  test('known classes go both ways', () => {
    class User {}
    class Point {}
    class Money {}
    class Color {}
    const holding = (type) => (held) => Object.assign(new type(), { held });
    const known = createPolywire({
      types: [
        { class: User, ruby: 'User' },
        { class: Point, ruby: 'Point', as: 'struct', encode: ({ held }) => held, decode: holding(Point) },
        { class: Money, ruby: 'Money', as: 'marshal_dump', encode: ({ held }) => held, decode: holding(Money) },
        { class: Color, ruby: 'Color', as: '_dump', encode: ({ held }) => held, decode: holding(Color) },
      ],
    });
    const bytes = dumped(
      `[User.new('Ada'), Point.new(1, 2), Money.new.tap { _1.marshal_load(5) }, Color._load('abc'.b)]`,
    );
    const values = [
      Object.assign(new User(), { name: 'Ada' }),
      holding(Point)({ x: 1, y: 2 }),
      holding(Money)(5),
      holding(Color)(Buffer.from('abc')),
    ];
    expect(known.decode('marshal', bytes)).toStrictEqual(values);
    expect(known.encode('marshal', values)).toEqual(bytes);
  });
});

test('each Marshal vector means the same after a trip through exact values', () => {
  const acyclic = vectors('marshal').filter(({ cyclic }) => !cyclic);
  expect(acyclic.length).toBeGreaterThan(20);
  for (const vector of acyclic) {
    const json = (bytes) => convert(bytes, { from: 'marshal', to: 'json' }).bytes.toString();
    const again = encode('marshal', decode('marshal', hex(vector.hex), { exact: true }));
    expect(json(again), vector.name).toBe(json(hex(vector.hex)));
  }
});
