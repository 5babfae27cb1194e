import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, run, toJson } from '../support/index.js';
import { needs, pythonPeer, rubyPeer } from '../support/needs.js';

const python = pythonPeer('yaml');
const ruby = rubyPeer('yaml', 'active_support');

const LOOKALIKES = [
  ...'no NO nO y on Off ~ null nULL 1e3 1.0 1_000 1,000 0o17 010 0b1 0x1F 1:30 .inf .NaN :a :"a" = << - ? 2024-01-15'.split(
    ' ',
  ),
  ...[
    '',
    ' ',
    'a: b',
    'a #b',
    '2024-1-5 1:02:03',
    '---',
    'a\n',
    'no\n',
    'a\n\n',
    '\u2028',
    '\x85',
    '\ufeff',
    '😀',
    'é'.repeat(600),
  ],
];
// PyYAML alone takes `-.1` for a string.
const tricky = fc
  .string({ unit: fc.constantFrom(...'aeno1:# \n-,"\'.\t\\é'), maxLength: 6 })
  .filter((text) => !text.startsWith('-.'));
const sample = [
  LOOKALIKES,
  Object.fromEntries(LOOKALIKES.map((text) => [text, { a: 1 }])),
  ...fc.sample(fc.oneof(fc.jsonValue({ stringUnit: 'grapheme' }), fc.dictionary(tricky, fc.array(tricky))), {
    seed: 3,
    numRuns: 300,
  }),
];
const json = `[1.0,1e21,1e-7,-0.0,123456789012345678901234567890,${JSON.stringify(sample)}]`;
const yaml = convert(json, 'json', 'yaml', { strict: true }).bytes;

describe('PyYAML', needs(python), () => {
  const runPython = (code, input?) =>
    run(python, ['-c', `import sys, json, yaml, datetime as d\n${code}`], input).toString();

  it('reads our strings as strings and our numbers as numbers', () => {
    expect(canonicalJson(runPython('json.dump(yaml.safe_load(sys.stdin), sys.stdout)', yaml))).toBe(
      canonicalJson(json),
    );
  });

  it('writes what we read, under its own version', () => {
    const theirs = runPython('yaml.safe_dump(json.load(sys.stdin), sys.stdout, sort_keys=False, version=(1, 1))', json);
    expect(canonicalJson(toJson(theirs, 'yaml'))).toBe(canonicalJson(json));
  });

  it('gets its own types and references back', () => {
    const values = `
row = [1]
zone = d.timezone(d.timedelta(hours=-3, minutes=-30))
values = [b'\\x00\\xff', {1, 'a'}, d.date(2024, 1, 15), d.datetime(2024, 1, 15, 14, 30, 0, 120000, zone), {1: None}, row, row]
`;
    const ours = convert(runPython(`${values}print(yaml.safe_dump(values))`), 'yaml', 'yaml', { strict: true }).bytes;
    expect(runPython(`${values}got = yaml.safe_load(sys.stdin)\nprint(got == values, got[-1] is got[-2])`, ours)).toBe(
      'True True\n',
    );
  });
});

describe('Psych', needs(ruby), () => {
  const PRELUDE = `
    %w[yaml json set date bigdecimal].each { require _1 }
    class User
      def initialize = (@name, @role, @self = 'Ada', :admin, self)
    end
    Point = Struct.new(:x, :y)
    class Settings < Hash; end
    held = [User.new, Point.new(1, 2.0), 1...3, String, Kernel, Date.new(2024, 1, 15), "\\xff".b,
            Time.new(2024, 1, 15, 14, 30, 0.123456789r, '+05:30')]
    read = [BigDecimal('19.99'), 1r / 3, Set[1], /a.b/i, Settings['a' => 1]]
  `;
  const runRuby = (code, input?) => run(ruby, ['-e', PRELUDE + code], input);

  it('reads our strings as strings and our numbers as numbers', () => {
    expect(canonicalJson(runRuby('print JSON.generate(YAML.safe_load($stdin.read))', yaml).toString())).toBe(
      canonicalJson(json),
    );
  });

  it('writes tags that become the same objects in Marshal', () => {
    const { bytes } = convert(runRuby('print YAML.dump(held + read)'), 'yaml', 'marshal', { strict: true });
    const check =
      'got = Marshal.load($stdin.binmode.read); print got[1..] == (held + read)[1..], got[0].instance_variable_get(:@role).inspect';
    expect(runRuby(check, bytes).toString()).toBe('true:admin');
  });

  it('loads what Marshal held', () => {
    const marshal = runRuby('$stdout.binmode.write Marshal.dump(held + [{ a: :"no" }])');
    const check = `
      user, *rest = YAML.unsafe_load($stdin.read)
      print rest == held[1..] + [{ a: :no }], user.instance_variable_get(:@self).equal?(user), rest[-2].utc_offset`;
    expect(runRuby(check, convert(marshal, 'marshal', 'yaml').bytes).toString()).toBe('truetrue19800');
  });

  it('writes Rails times that we read as times', () => {
    const code = `
      %w[active_support active_support/time].each { require _1 }
      print YAML.dump([Time.utc(2024, 1, 15, 14, 30).in_time_zone('Asia/Tokyo'), DateTime.new(2024, 1, 15, 14, 30, 0, '+01:00')])`;
    expect(toJson(runRuby(code), 'yaml')).toBe('["2024-01-15T23:30:00+09:00","2024-01-15T14:30:00+01:00"]');
  });
});
