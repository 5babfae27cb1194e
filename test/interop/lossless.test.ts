// The promise of tagged and typed-json: what other programs wrote comes back byte for byte.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { anyDocument } from '../codecs/any-tape.js';
import { convert, hex, run, vectors } from '../support/index.js';
import { needs, pythonPeer, sharedFile, sharedPath } from '../support/needs.js';
import { generatedDumps, ruby, rubyDumps, rubyLines } from './ruby/index.js';

const python = pythonPeer('msgpack', 'cbor2');
const strictly = (bytes, from, to, options = {}) => convert(bytes, from, to, { strict: true, ...options }).bytes;
const linesOf = (output) => output.toString().trimEnd().split('\n');

function expectToComeBack(format, documents) {
  expect(documents.length).toBeGreaterThan(0);
  for (const bytes of documents) {
    const tagged = strictly(bytes, format, 'tagged');
    const text = strictly(bytes, format, 'typed-json').toString();
    const ways = [
      strictly(tagged, 'tagged', format),
      strictly(JSON.stringify(JSON.parse(text)), 'typed-json', format),
      strictly(strictly(tagged, 'tagged', 'typed-json'), 'typed-json', format),
    ];
    for (const back of ways) expect(back.toString('hex'), text).toBe(bytes.toString('hex'));
  }
}

test('the Marshal vectors come back', () => {
  expectToComeBack(
    'marshal',
    vectors('marshal').map((vector) => hex(vector.hex)),
  );
});

test('the examples of RFC 8949 come back', needs(sharedFile('conformance')), () => {
  const examples = JSON.parse(readFileSync(sharedPath('conformance/cbor-appendix-a.json'), 'utf8'));
  const exact = examples.filter((example) => example.roundtrip && example.hex !== 'f818');
  expectToComeBack(
    'cbor',
    exact.map((example) => hex(example.hex)),
  );
});

describe('Ruby', needs(ruby), () => {
  test('arbitrary object graphs come back', () => expectToComeBack('marshal', generatedDumps(41, 1200)));

  test('its value classes are readable', () => {
    const dumps = rubyLines(`made = Generator.new(5)
      60.times { %i[time date date_time time_with_zone decimal rational].each { emit_dump(made.send(_1)) } }`).map(hex);
    expect(dumps).toHaveLength(360);
    for (const dump of dumps) {
      expect(strictly(dump, 'marshal', 'typed-json').toString()).toMatch(/^\{"\$(time|date|decimal|rational)":/);
    }
  });

  test('it loads what was edited', () => {
    const edits = [
      ['{name: "Ada"}', '"Ada"', '"Grace","age":85', '{name: "Grace", age: 85}'],
      ['{a: 1}.with_indifferent_access', '"a":1', '"a":1,"é":2', '{a: 1, é: 2}.with_indifferent_access'],
      ['[1.0, 5.to_s]', /1\.0(.*)5/, '2.5$1ü', '[2.5, "ü"]'],
      ['Point.new(1, 2)', '"y":2', '"y":{"$set":[1]}', 'Point.new(1, Set[1])'],
      ['Time.utc(2024, 1, 15)', '00:00Z', '00:01.000000789+01:00', 'Time.new(2024, 1, 15, 0, 0, 1.000000789r, 3600)'],
      ['Time.at(1.1).utc', '1970', '1971', 'Time.at(1.1).utc + 365 * 86_400'],
      ['Time.utc(2024, 1, 15).in_time_zone("Tokyo")', 'T09', 'T10', 'Time.utc(2024, 1, 15, 1).in_time_zone("Tokyo")'],
      ['DateTime.new(2024, 1, 15, 1, 2, 3, "+02:00")', '-15', '-16', 'DateTime.new(2024, 1, 16, 1, 2, 3, "+02:00")'],
      ['Date.new(1700, 1, 1, Date::ENGLAND)', '01-01', '02-29', 'Date.new(1700, 2, 29, Date::ENGLAND)'],
      ['BigDecimal("1.5", 30)', '1.5', `${'1'.repeat(70)}.5`, `BigDecimal("${'1'.repeat(70)}.5")`],
      ['1/3r', '1/3', '2/4', '1/2r'],
      ['Set[1, :a]', '[1,', '[1,2,', 'Set[1, 2, :a]'],
      ['["x"].then { [_1, _1] }', '"x"', '"y"', '[["y"], ["y"]]'],
    ];
    const edited = rubyDumps(edits.map(([before]) => before)).map((dump, index) => {
      const text = strictly(dump, 'marshal', 'typed-json').toString();
      return strictly(text.replace(edits[index][1], edits[index][2]), 'typed-json', 'marshal');
    });
    const script = `inputs.zip([${edits.map((edit) => edit[3])}]) do |dump, wanted|
      loaded = Marshal.load(dump)
      puts loaded == wanted && loaded.class == wanted.class && loaded.to_s == wanted.to_s ? 'same' : loaded.inspect
    end`;
    expect(rubyLines(script, edited)).toEqual(edits.map(() => 'same'));
  });
});

describe('Python', needs(python), () => {
  const generator = `
import cbor2, datetime, decimal, fractions, msgpack, random, sys, uuid
random.seed(7)
below = random.randrange
moment = lambda: datetime.datetime.fromtimestamp(below(2**33), datetime.timezone(datetime.timedelta(minutes=below(-700, 700))))
leaves = [lambda: None, lambda: below(2) == 0, lambda: below(-2**63, 2**64) >> below(64), random.random,
          lambda: random.choice([1.0, -0.0, 1.5, 1e300, float('inf'), float('nan')]), lambda: random.randbytes(below(40)),
          lambda: random.choice(['', '$a', '1', '0', 'größe', '__proto__', 'x' * 300])]
own = {
  'msgpack': [lambda: msgpack.ExtType(below(128), random.randbytes(below(20))),
              lambda: msgpack.Timestamp(below(-2**40, 2**40) >> below(40), random.choice([0, below(10**9)]))],
  'cbor': [moment, lambda: below(-2**100, 2**100), lambda: decimal.Decimal(below(10**9)).scaleb(below(-20, 20)),
           lambda: fractions.Fraction(below(-99, 99), below(1, 99)), lambda: frozenset(range(below(4))),
           lambda: uuid.UUID(int=below(2**128)), lambda: cbor2.undefined, lambda: cbor2.CBORSimpleValue(below(20))],
}[sys.argv[1]]
def value(depth):
    kind = below(4) if depth else 0
    if kind < 2: return random.choice(leaves + own)()
    if kind == 2: return [value(depth - 1) for _ in range(below(6))]
    return {random.choice(leaves + leaves[-1:] * 5)(): value(depth - 1) for _ in range(below(5))}
for round in range(700):
    made = value(3)
    if sys.argv[1] == 'cbor': print(cbor2.dumps(made, canonical=round % 2 == 0).hex())
    else: print(msgpack.packb(made).hex())
`;
  test.each(['msgpack', 'cbor'])('what it writes as %s comes back', (format) => {
    expectToComeBack(format, linesOf(run(python, ['-c', generator, format])).map(hex));
  });

  test('a decoder that follows the specification reads what we write', () => {
    const dictionaries = { wörter: ['id', 'größe', '', 'id', ...Array.from({ length: 1500 }, (_, n) => `word${n}`)] };
    const optionsFor = (seed) => ({
      dictionaries,
      checksum: seed % 3 === 0,
      ...(seed % 2 && { dictionary: 'wörter' }),
    });
    const documents = Array.from({ length: 300 }, (_, seed) => anyDocument(seed, 'tagged', optionsFor(seed)));
    const shapes = Array.from({ length: 200 }, (_, index) => ({ [`key${index % 50}`]: 1e6 + (index % 7) }));
    documents.push(strictly(JSON.stringify(shapes), 'json', 'tagged', optionsFor(documents.length)));
    const decoder = fileURLToPath(new URL('tagged_decoder.py', import.meta.url));
    const input = documents.map((bytes) => `${bytes.toString('hex')}\n`).join('');
    const decoded = linesOf(run(python, [decoder, JSON.stringify(dictionaries)], input));
    documents.forEach((bytes, seed) => {
      const again = strictly(decoded[seed], 'typed-json', 'tagged', optionsFor(seed));
      expect(again.toString('hex'), `seed ${seed}`).toBe(bytes.toString('hex'));
    });
  });
});
