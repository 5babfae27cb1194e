import { describe, expect, test } from 'vitest';
import { parseTime } from '../../codecs/core/base/time.js';
import { Job } from '../../codecs/core/engine/job.js';
import { Kind } from '../../codecs/core/tape/layout.js';
import { emitDateTime } from '../../codecs/core/transform/ruby/date.js';
import { emitTextValue } from '../../codecs/core/transform/ruby/emit.js';
import { emitTime } from '../../codecs/core/transform/ruby/time.js';
import { marshal } from '../../codecs/formats/marshal/format.js';
import { canonicalJson, convert, engine, errorOf, hex, toHex, toJson } from '../support/index.js';
import { needs } from '../support/needs.js';
import { generatedDumps, ruby, rubyDumps, rubyLines } from './ruby/index.js';

/** Generated values, each as its dump and as the text that Ruby's `show` gives for `value`. */
function shownByRuby(method, count, show) {
  const script = `made = Generator.new(7); ${count}.times { value = made.${method}; emit_dump(value); puts(${show}) }`;
  const lines = rubyLines(script);
  return Array.from({ length: count }, (_, index) => [hex(lines[index * 2]), lines[index * 2 + 1]]);
}

function spelled(spell) {
  return new Job(engine.registry.json, engine.defaults, undefined).run((job) => {
    const tape = job.newTape();
    spell(tape);
    const output = job.newOutput();
    marshal.write(tape, 0, output, job);
    return output.finish();
  });
}

const textOf = (dump) => JSON.parse(toJson(dump, 'marshal', { safe: true }));
const loaded = (dumps, show) => rubyLines(`inputs.each { |bytes| value = Marshal.load(bytes); puts(${show}) }`, dumps);
/** Ruby's RFC 3339 text, with the fraction in groups of three digits. */
const RFC_3339 = "value.iso8601(9).sub(/\\.0{9}|(000){1,2}(?=[Z+-][\\d:]{0,5}$)/, '')";

describe('Marshal and real Ruby', needs(ruby), () => {
  test('any graph comes back byte for byte', () => {
    for (const dump of generatedDumps(1, 3000)) {
      expect(toHex(dump, 'marshal', 'marshal', { strict: true })).toBe(dump.toString('hex'));
    }
  });

  test('so does one large graph, whose tables grow', () => {
    const [dump] = rubyDumps(['made = Generator.new(2); Array.new(3000) { |n| [:"s#{n % 700}", made.graph] }.rotate']);
    expect(convert(dump, 'marshal', 'marshal').bytes.equals(dump)).toBe(true);
    const [late] = rubyDumps(['Array.new(300) { |n| :"s#{n}" } + ["a", "b", "c".encode("US-ASCII")]']);
    expect(convert(late, 'marshal', 'marshal').bytes).toEqual(late);
  });

  test('every truncation of a graph is reported as one', () => {
    for (const dump of generatedDumps(3, 80)) {
      for (let length = 0; length < dump.length; length++) {
        expect(errorOf(() => toJson(dump.subarray(0, length), 'marshal')).code).toBe('truncated');
      }
    }
  });

  test('any graph gives JSON, unless it has a cycle or keys that collide', () => {
    const outcomes = generatedDumps(4, 2000).map((dump) => {
      try {
        JSON.parse(toJson(dump, 'marshal'));
        return 'converted';
      } catch (error) {
        return error.code;
      }
    });
    expect(new Set(outcomes)).toEqual(new Set(['converted', 'cycle', 'key-collision']));
  });

  test.each([
    ['plain', 1500, 'JSON.generate(value)'],
    ['float', 4000, 'value.finite? ? JSON.generate(value) : "null"'],
  ])("%s values read as Ruby's JSON, and that JSON gives Ruby's own dump", (method, count, show) => {
    const pairs = shownByRuby(method, count, show).filter(([, text]) => text !== 'null');
    const own = rubyLines(
      'inputs.each { |text| emit_dump(JSON.parse(text)) }',
      pairs.map(([, text]) => Buffer.from(text)),
    );
    for (const [index, [dump, text]] of pairs.entries()) {
      expect(canonicalJson(toJson(dump, 'marshal', { strict: true }))).toBe(canonicalJson(text));
      expect(toHex(text, 'json', 'marshal', { strict: true })).toBe(own[index]);
    }
  });

  test('an integer of 100,000 digits', () => {
    const [dump] = rubyDumps(['[-(10**100_000 - 1), 1]']);
    expect(toJson(dump, 'marshal')).toBe(`[-${'9'.repeat(100_000)},1]`);
    expect(convert(dump, 'marshal', 'marshal').bytes.equals(dump)).toBe(true);
  });

  test('a Time reads as Ruby shows it, and is spelled as Ruby dumps it', () => {
    for (const [dump, text] of shownByRuby('time', 1000, RFC_3339)) {
      expect(textOf(dump)).toBe(text);
      expect(spelled((tape) => emitTime(tape, parseTime(text), { order: orderIn(dump) }))).toEqual(dump);
    }
  });

  test('a DateTime, likewise', () => {
    for (const [dump, text] of shownByRuby('date_time', 500, RFC_3339)) {
      expect(textOf(dump)).toBe(text);
      expect(spelled((tape) => emitDateTime(tape, parseTime(text)))).toEqual(dump);
    }
  });

  test('a TimeWithZone, likewise', () => {
    for (const [dump, line] of shownByRuby('time_with_zone', 500, `"#{${RFC_3339}} #{value.time_zone.name}"`)) {
      const [text, zone] = line.split(' ');
      expect(textOf(dump)).toBe(text);
      const typed = JSON.stringify({ $time: text, $as: 'TimeWithZone', $zone: zone, $order: orderIn(dump).join(' ') });
      expect(convert(typed, 'typed-json', 'marshal').bytes).toEqual(dump);
    }
  });

  test.each([
    ['date', Kind.DATE, 'value.iso8601'],
    ['decimal', Kind.DECIMAL, "value.to_s('F')"],
    ['rational', Kind.RATIONAL, 'value.to_s'],
  ])('a %s reads as Ruby shows it, and that text loads as the same', (method, kind, show) => {
    const pairs = shownByRuby(method, 1000, show);
    const texts = pairs.map(([, text]) => text);
    expect(pairs.map(([dump]) => textOf(dump))).toEqual(texts);
    const dumps = texts.map((text) => spelled((tape) => emitTextValue(tape, kind, text)));
    expect(loaded(dumps, show)).toEqual(texts);
  });

  test('the default spelling is what Ruby dumps', () => {
    const cases = [
      [Kind.DATE, '2024-01-15', 'Date.new(2024, 1, 15)'],
      [Kind.DATE, '-5000-01-01', 'Date.new(-5000, 1, 1)'],
      [Kind.DATE, '1500-02-29', 'Date.new(1500, 2, 29)'],
      [Kind.DATE, '1582-10-10', 'Date.new(1582, 10, 10, Date::GREGORIAN)'],
      [Kind.DATE, '1700-02-29', 'Date.new(1700, 2, 29, Date::JULIAN)'],
      [Kind.RATIONAL, '-2/4', 'Rational(-2, 4)'],
      [Kind.RATIONAL, '0/4', 'Rational(0, 4)'],
      ...['19.99', '-0.0', '1.50', '100', '1e20', '0.000000001', '1234567890', 'NaN', '-Infinity'].map((text) => [
        Kind.DECIMAL,
        text,
        `BigDecimal('${text}')`,
      ]),
    ];
    const dumps = cases.map(([kind, text]) => spelled((tape) => emitTextValue(tape, kind, text)));
    expect(dumps).toEqual(rubyDumps(cases.map(([, , expression]) => expression)));
  });

  test('a date reports a calendar that its text does not imply', () => {
    const dumps = rubyDumps(['Date.new(1500, 1, 1, Date::GREGORIAN)', 'Date.new(2000, 1, 1, Date::GREGORIAN)']);
    expect(dumps.map((dump) => convert(dump, 'marshal', 'json').losses)).toEqual([
      { 'date-to-string': 1, 'calendar-dropped': 1 },
      { 'date-to-string': 1 },
    ]);
  });

  test('a MessagePack timestamp loads as a Time, and a CBOR set as a Set', () => {
    const times = convert(hex('92 d7ff 1d6f3454 65a54168 c70cff 00000000 ffffffff00000000'), 'msgpack', 'marshal');
    const set = convert(hex('d90102 82 01 6161'), 'cbor', 'marshal');
    expect([times.losses, set.losses]).toEqual([{}, {}]);
    expect(loaded([times.bytes, set.bytes], 'value.inspect')).toEqual([
      '[2024-01-15 14:30:00.123456789 UTC, 1833-11-24 17:31:44 UTC]',
      '#<Set: {1, "a"}>',
    ]);
  });

  test("entries of Rails' own cache store, compressed or not", () => {
    const dumps = rubyDumps([
      'ActiveSupport::Cache::Entry.new({ id: 1, at: Time.utc(2024) }, expires_in: 60, version: "v1")',
      'ActiveSupport::Cache::Entry.new(["é" * 2000], compress: true)',
    ]);
    expect(dumps[1].length).toBeLessThan(300);
    expect(dumps.map((dump) => JSON.parse(toJson(dump, 'marshal', { unwrap: 'rails-cache' })))).toEqual([
      { id: 1, at: '2024-01-01T00:00:00Z' },
      ['é'.repeat(2000)],
    ]);
  });
});

/** The order of a Time's pairs depends on which names the process used first. */
function orderIn(dump) {
  const names = ['nano_num', 'nano_den', 'submicro', 'offset', 'zone'];
  return names.sort((a, b) => dump.indexOf(a) - dump.indexOf(b));
}
