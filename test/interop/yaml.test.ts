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

/** Unquoted scalars that resemble numbers, times, words and symbols. */
const PIECES = [
  ...'0011579_,.:-+eExbo',
  '0x',
  '0b',
  '0o',
  '60',
  'e+',
  '.inf',
  '.NaN',
  '.Nan',
  'yes',
  'oN',
  'Off',
  'null',
  '~',
  'a',
  '"',
];
const generated = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
const SCALARS = [
  ...new Set(fc.sample(generated, { seed: 4, numRuns: Number(process.env.YAML_SCALARS ?? 3000) })),
  ...['2024-01-15', '2024-1-5', '2024-01-15 1:02:03.5 -5', '2024-01-15t10:00:00+0530', '2024-01-15T10:00:00Z'],
  ...['1:30', '-1:30', '1:02:03:04:05:06', '190:20:30.15', '-1:30.5', '1,000', '1,000.5', '0644', '25921e05', ':"a b"'],
].filter((text) => !/^([-,"]$|[,"]|---|\.\.\.)|:$/.test(text));

/** `peer` has a line of typed JSON for each scalar, or `error` where it fails or reads an infinity from digits. */
function expectSameScalars(peer, dialect) {
  const lines = peer.trimEnd().split('\n');
  const readable = SCALARS.flatMap((text, index) => (lines[index] === 'error' ? [] : [[text, lines[index]]]));
  const each = (bytes, from, options?) => convert(bytes, from, 'tagged', options).bytes.toString('hex');
  expect(readable.length).toBeGreaterThan(SCALARS.length * 0.9);
  expect(
    readable.filter(([text, typed]) => each(`- ${text}`, 'yaml', { dialect }) !== each(`[${typed}]`, 'typed-json')),
  ).toEqual([]);
  return readable.map(([text]) => text);
}

describe('PyYAML', needs(python), () => {
  const runPython = (code, input?) =>
    run(python, ['-c', `import sys, json, yaml, datetime as d\n${code}`], input).toString();

  it('reads our strings as strings and our numbers as numbers', () => {
    expect(canonicalJson(runPython('json.dump(yaml.safe_load(sys.stdin), sys.stdout)', yaml))).toBe(
      canonicalJson(json),
    );
  });

  it('takes lines inside brackets and quotes at any indentation, as the dialects do', () => {
    const texts = [
      'a: "x\ny\n\nz"\nb: 1\n',
      "k:\n  - a: 'x\n\n'\n    b: [1,\n2, x\ny, {c:\n\n# note\n 3}\n]\n  - |\n    ]\n     x\n",
      'k:\r\n  a: {x: "é\r\né",\r\n  y: 2}\r\n',
      `- - [\n${'"x",\n'.repeat(50)}]\n`,
    ];
    const code = 'json.dump([yaml.safe_load(text) for text in json.load(sys.stdin)], sys.stdout)';
    const theirs = JSON.parse(runPython(code, JSON.stringify(texts)));
    for (const dialect of ['yaml-1.1', 'ruby']) {
      expect(texts.map((text) => JSON.parse(toJson(text, 'yaml', { dialect })))).toEqual(theirs);
      expect(() => toJson('a: "x\nb: 1\nc: 2\n', 'yaml', { dialect })).toThrow('line 2');
    }
    for (const text of texts) expect(() => toJson(text, 'yaml')).toThrow('indentation');
  });

  it('writes what we read, under its own version', () => {
    const theirs = runPython('yaml.safe_dump(json.load(sys.stdin), sys.stdout, sort_keys=False, version=(1, 1))', json);
    expect(canonicalJson(toJson(theirs, 'yaml'))).toBe(canonicalJson(json));
  });

  it('reads unquoted scalars as yaml-1.1 does, and differs from 1.2 just where we report it', () => {
    const code = `
for text in json.load(sys.stdin):
    try: v = yaml.load('- ' + text, getattr(yaml, 'CSafeLoader', yaml.SafeLoader))[0]
    except ValueError: print('error'); continue
    if isinstance(v, d.datetime): v = {'$time': v.isoformat() + ('' if v.tzinfo else 'Z') if text[-1] != 'Z' else text}
    elif isinstance(v, d.date): v = {'$date': v.isoformat()}
    elif isinstance(v, float) and v - v != 0: v = {'$float': json.dumps(v)} if 'n' in text.lower() else ...
    print('error' if v is ... else json.dumps(v))`;
    for (const text of expectSameScalars(runPython(code, JSON.stringify(SCALARS)), 'yaml-1.1')) {
      if (/^\d{4}-|e\+?\d{3}/i.test(text)) continue;
      const [old, plain] = ['yaml-1.1', undefined].map((dialect) =>
        convert(`- ${text}`, 'yaml', 'tagged', { dialect }),
      );
      expect('ambiguous-scalar' in plain.losses, text).toBe(!old.bytes.equals(plain.bytes));
    }
  });

  it.each(['default_flow_style=True, width=20', "default_style='|', indent=5"])(
    'writes with %s what yaml-1.1 reads',
    (style) => {
      const theirs = runPython(
        `yaml.dump(json.load(sys.stdin), sys.stdout, getattr(yaml, 'CSafeDumper', yaml.SafeDumper), sort_keys=False, ${style})`,
        json,
      );
      expect(canonicalJson(toJson(theirs, 'yaml', { dialect: 'yaml-1.1', strict: true }))).toBe(canonicalJson(json));
    },
  );

  it('merges as we do', () => {
    const text = 'a: &a {x: 1, y: 1}\nb: &b {x: 2, z: 2}\nc: {<<: *a, <<: *b, z: 3}\nd: {y: 0, <<: [*b, *a], "<<": 1}';
    expect(JSON.parse(toJson(text, 'yaml'))).toEqual(
      JSON.parse(runPython('json.dump(yaml.safe_load(sys.stdin), sys.stdout)', text)),
    );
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

  it('reads unquoted scalars as the dialect ruby does', () => {
    const code = `
      JSON.parse($stdin.read).each do |text|
        v = YAML.unsafe_load("- #{text}")[0]
        raise ArgumentError if v.is_a?(Float) && !v.finite? && text !~ /n/i
        puts JSON.generate(case v
          when Symbol then { '$symbol' => v }
          when Time then { '$time' => v.iso8601(3) }
          when Date then { '$date' => v.iso8601 }
          when Float then v.finite? ? v : { '$float' => v.to_s }
          else v end)
      rescue ArgumentError
        puts 'error'
      end`;
    expectSameScalars(runRuby(`require 'time'; ${code}`, JSON.stringify(SCALARS)).toString(), 'ruby');
  });

  it('writes strings and numbers that the dialect reads, and reads those that it writes', () => {
    const ours = convert(json, 'json', 'yaml', { dialect: 'ruby', indent: 3 }).bytes;
    const theirs = runRuby('print YAML.dump(YAML.safe_load($stdin.read))', ours);
    expect(canonicalJson(toJson(theirs, 'yaml', { dialect: 'ruby', strict: true }))).toBe(canonicalJson(json));
  });

  describe('in the dialect ruby', () => {
    const options = { dialect: 'ruby', strict: true };
    const VALUES = `
      %w[ostruct active_support active_support/core_ext/hash/indifferent_access].each { require _1 }
      class List < Array; end
      class Text < String; end
      job = [User, :deliver, [7, { id: 1, 'a b': :'', '1': :'a: b', 'yes' => :no, ok?: :'<<' }]]
      shared = Set[[1], :a, 'k' * 300]
      values = held[1..] + read + [job, shared, shared, Set[], { 1r / 2 => /a: b #c/mx }, Complex(1, 2.5), List[1], List[],
        Text.new("a\\nb"), OpenStruct.new(a: [1], 'b c': nil), OpenStruct.new, BigDecimal('-1e400'), BigDecimal('Infinity'),
        BigDecimal('0.' + '12' * 30), ActiveSupport::HashWithIndifferentAccess.new(a: { b: 1 }), ArgumentError.new('no')]
      with_variables = [Settings[1, 2], List[1], Text.new('x')].each { _1.instance_variable_set(:@v, [:w]) }
      same = ->(got, wanted) {
        facts = ->(v) { [v, v.class, v.instance_variable_get(:@v), v.inspect] }
        print got.size == wanted.size, got.zip(wanted).reject { facts[_1] == facts[_2] }.inspect, got[13].equal?(got[14])
      }
    `;

    it('writes what becomes the same objects in Marshal', () => {
      const { bytes } = convert(
        runRuby(`${VALUES}print YAML.dump(values + with_variables)`),
        'yaml',
        'marshal',
        options,
      );
      const check = `${VALUES}same[Marshal.load($stdin.binmode.read), values + with_variables]`;
      expect(runRuby(check, bytes).toString()).toBe('true[]true');
    });

    it('loads the objects that Marshal held, and so do we', () => {
      const { bytes } = convert(
        runRuby(`${VALUES}$stdout.binmode.write Marshal.dump(values)`),
        'marshal',
        'yaml',
        options,
      );
      expect(runRuby(`${VALUES}same[YAML.unsafe_load($stdin.read), values]`, bytes).toString()).toBe('true[]true');
      expect(String(convert(bytes, 'yaml', 'yaml', options).bytes)).toBe(String(bytes));
    });

    it('merges as we do', () => {
      const text = 'a: &a {x: 1}\nb: {x: 0, <<: *a}\nc: {"<<": *a}\nd: {<<: 1}\ne: {<<: [*a, {x: 2}], <<: {y: 3}}';
      expect(toJson(text, 'yaml', { dialect: 'ruby' })).toBe(
        runRuby('print JSON.generate(YAML.unsafe_load($stdin.read))', text).toString(),
      );
    });
  });

  it('loads an OpenStruct that went from its YAML to Marshal without the dialect', () => {
    const yaml = '- !ruby/object:OpenStruct {a: 1}\n- !ruby/object:OpenStruct {table: {:a: 1}, modifiable: true}';
    const check = "require 'ostruct'; print Marshal.load($stdin.binmode.read) == [OpenStruct.new(a: 1)] * 2";
    expect(runRuby(check, convert(yaml, 'yaml', 'marshal', { strict: true }).bytes).toString()).toBe('true');
  });

  it('writes Rails times that we read as times', () => {
    const code = `
      %w[active_support active_support/time].each { require _1 }
      print YAML.dump([Time.utc(2024, 1, 15, 14, 30).in_time_zone('Asia/Tokyo'), DateTime.new(2024, 1, 15, 14, 30, 0, '+01:00')])`;
    expect(toJson(runRuby(code), 'yaml')).toBe('["2024-01-15T23:30:00+09:00","2024-01-15T14:30:00+01:00"]');
  });
});
