import fc from 'fast-check';
import { CORE_SCHEMA, load, YAML11_SCHEMA } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { SequenceConverter } from '../../../../codecs/core/engine/stream/converter.js';
import { convert, engine, errorOf, hex, toHex, toJson } from '../../../support/index.js';
import { expectMutantsToSettle } from '../../damage.js';

const toYaml = (bytes, from, options?) => convert(bytes, from, 'yaml', options).bytes.toString();
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

/** Documents in the writer's own style. */
const CANONICAL = [
  'a: 1\nb:\n  - 1.0\n  - - x\n    - k: []\n      l: {}\nc: null\n',
  '- 123456789012345678901234567890\n- -0.0\n- 1.0e+21\n- 1.5e-7\n- .nan\n- -.inf\n',
  'text: |\n  one\n\n   two\nopen: |-\n  a\n  b\nquoted: " a\\nb"\n',
  '- 2024-01-15\n- 2024-01-15T14:30:00.120+05:30\n- !!binary AP8=\n- !!binary ""\n- !!set\n  ? a\n  ? - 1\n',
  '1: a\nnull: b\n? - 1\n  - 2\n: c\n!ruby/symbol d: !ruby/symbol "1"\n!!str "<<": e\n',
  'first: &a1\n  self: *a1\nsecond: &a2 !!binary AA==\n? *a2\n: *a1\n',
  '!ruby/object:Shop::User\nname: Ada\nclass: !ruby/class String\nat: !ruby/struct:Point\n  x: 1\nnone: !ruby/object:Object {}\n',
  '!ruby/range\nbegin: 1\nend: 3\nexcl: false\n',
  '- !Ref "1"\n- !!python/tuple\n  - 1\n- !<tag:example.com,2000:app> {}\n- !a%20b "x"\n',
  `? ${'k'.repeat(1100)}\n: 1\n`,
];

describe('reading yaml', () => {
  it.each([
    [
      '[no, on, y, ~, Null, TRUE, tRue, "1", :a, 1_000, 12:30]',
      '["no","on","y",null,null,true,"tRue","1",":a","1_000","12:30"]',
    ],
    [
      '[9007199254740993, -0, +1, 010, 0o17, 0xFFFFFFFFFFFFFFFFF]',
      '[9007199254740993,0,1,10,15,295147905179352825855]',
    ],
    ['[1.0, 1e3, 1., -.5, -0.0, !!float 1, !!int "2", !!str 3, ! 4]', '[1.0,1000.0,1.0,-0.5,-0.0,1.0,2,"3","4"]'],
    ['%YAML 1.1\n---\n[no, y, 010, 0b11, 1_000, 1:30, 1e3, 1_0.5]', '[false,"y",8,3,1000,90,"1e3",10.5]'],
    [
      '[2001-12-14 21:59:43.10 -5, 2001-1-2t3:04:05Z, 2024-02-30]',
      '["2001-12-14T21:59:43.100-05:00","2001-01-02T03:04:05Z","2024-02-30"]',
    ],
    ['!!binary |\n  AAEC\n  /w==\n', '"AAEC/w=="'],
    ['!!omap [b: 1, a: 2]', '{"b":1,"a":2}'],
    ['!!set {a: 1}', '{"$tag":"tag:yaml.org,2002:set","$value":{"a":1}}'],
    ['%TAG !e! tag:example.com,2000:\n--- !e!x 1', '{"$tag":"tag:example.com,2000:x","$value":"1"}'],
    ['a:\n? b\n__proto__: {c}', '{"a":null,"b":null,"__proto__":{"c":null}}'],
    ['# only a comment', 'null'],
    ['\ufeffa: 1\r\n\r\nb: |\r\n  x\r\n...\r\n# end\r\n', '{"a":1,"b":"x\\n"}'],
    ['a: 1\r# c\rb: 2\r', '{"a":1,"b":2}'],
    ['a: |+\n  x\n\n  # text\n\n# comment\n\nb: p\n\n  q', '{"a":"x\\n\\n# text\\n\\n","b":"p\\nq"}'],
    ['a: [\n  1,\n]\nb: |\n  x\n  ]\nc:\n  d: {\n    é: "y"\n  }\n', '{"a":[1],"b":"x\\n]\\n","c":{"d":{"é":"y"}}}'],
    ['a:\t[1,\t"x\ty"]', '{"a":[1,"x\\ty"]}'],
    ['--- |2-\n   a\n  b\n', '" a\\nb"'],
    [' ---\n', '"---"'],
    ['[&é "\x1b\\xe9 é", *é, \x85é\n  😀]', '["\\u001bé é","\\u001bé é","\x85é 😀"]'],
    ['[&a 1, *a, &a 2, *a]', '[1,1,2,2]'],
    [
      '[&a {x: 1, y: 1}, &b {y: 2, z: 2}, {x: 0, <<: [*a, *b], z: 0, "<<": 3}]',
      '[{"x":1,"y":1},{"y":2,"z":2},{"x":0,"y":1,"z":0,"<<":3}]',
    ],
    ['[{<<: &a {x: &b [1]}, x: 2}, *b, *a]', '[{"x":2},[1],{"x":[1]}]'],
  ])('reads %j', (yaml, json) => {
    expect(toJson(yaml, 'yaml')).toBe(json);
  });

  it.each([
    ['{a: 1, b: 2, "a": 3}', '{"a":3,"b":2}', { 'duplicate-key': 1 }],
    ['[&a [1], *a, &b text, *b]', '[[1],[1],"text","text"]', { 'shared-to-copy': 1 }],
    ['[&a {x: text}, {<<: *a, x: 1}, {<<: *a}]', '[{"x":"text"},{"x":1},{"x":"text"}]', {}],
    [
      'a: &a {x: 1}\nb: &b {x: 2}\nc:\n  <<: *a\n  <<: *b\n',
      '{"a":{"x":1},"b":{"x":2},"c":{"x":2}}',
      { 'duplicate-key': 1 },
    ],
    ['{<<: {x: 1}, <<: [{y: 2}, {y: 3}]}', '{"x":1,"y":2}', {}],
    ['{<<: {x: 1}, <<: {x: 2}, x: 3}', '{"x":3}', {}],
    [
      '[0.1234567890123456789, -1.00000000000000001e5]',
      '[0.12345678901234568,-100000.0]',
      { 'float-precision': 2, 'ambiguous-scalar': 1 },
    ],
    [
      '[0.30000000000000004, 1.5000000000000000000, 9007199254740992.25e+2, 0.000000000000000000001]',
      '[0.30000000000000004,1.5,900719925474099200.0,1e-21]',
      { 'float-precision': 1 },
    ],
    ['1.0e-999', '0.0', { 'float-underflow': 1 }],
    ['"\\ud800"', '"\ufffd"', { 'lone-surrogate': 1 }],
  ])('reports the losses of %j', (yaml, json, losses) => {
    expect(convert(yaml, 'yaml', 'json')).toEqual({ bytes: Buffer.from(json), losses });
  });

  it.each([
    ['é: [1\nb: 2', 'malformed', 2, 1],
    ['é: 1\n\n# note\n\tb: 2', 'malformed', 4, 1],
    ['😀: *nowhere', 'malformed', 1, 4],
    ['a: !!int x', 'malformed', 1, 10],
    ['a: !!binary "?"', 'malformed', 1, 13],
    ['&a {b: {<<: *a}}', 'malformed', 1, 13],
    ['a: [\n]\nb: [\n]\nc: *x', 'malformed', 5, 4],
    ['a: [\n]\nb: [1,\n2]', 'malformed', 4, 1],
    ['a: !Sub b: c', 'malformed', 1, 4],
    ['<<: 1', 'malformed', 1, 5],
    ['"a" "b"', 'malformed', 1, 5],
    [Buffer.from('a: 1\nb: caf\xe9', 'latin1'), 'malformed', 2, 7],
    ['a: 1e999', 'unrepresentable', 1, 4],
    ['a: 1\n---\nb: 2', 'trailing-bytes', 2, 1],
    ['', 'truncated', 1, 1],
    [`${'['.repeat(200)}\n 1 ]{${']'.repeat(199)}`, 'malformed', 2, 5],
  ])('places the fault in %j', (yaml, code, line, column) => {
    expect(errorOf(() => toJson(yaml, 'yaml'))).toMatchObject({ code, line, column });
  });
});

describe('yaml pasted from elsewhere', () => {
  it.each([
    ['```yaml\n# note\na: 1\n```\n', 'Markdown fence'],
    ['a:\xa01\nb: 2', 'no-break space'],
  ])('names the cause in %j', (yaml, cause) => {
    expect(errorOf(() => toJson(yaml, 'yaml'))).toMatchObject({ line: 1, message: expect.stringContaining(cause) });
  });
});

describe('writing yaml', () => {
  it.each(CANONICAL)('returns %j as it is, also through tagged', (yaml) => {
    expect(toYaml(convert(yaml, 'yaml', 'tagged', { strict: true }).bytes, 'tagged', { strict: true })).toBe(yaml);
  });

  it('writes generated JSON so that js-yaml reads it, as 1.1 and as 1.2', () => {
    const tricky = fc.string({ unit: fc.constantFrom(...'ae1:# \n-?"\'.\t\x85é<~y'), maxLength: 6 });
    const values = fc.oneof(fc.jsonValue({ stringUnit: 'binary' }), fc.dictionary(tricky, fc.array(tricky)));
    for (const value of fc.sample(values, { seed: 2, numRuns: 300 })) {
      const json = toJson(JSON.stringify(value), 'json');
      const yaml = toYaml(json, 'json');
      expect(toJson(yaml, 'yaml', { strict: true })).toBe(json);
      if (json.includes('"<<"')) continue;
      for (const schema of [YAML11_SCHEMA, CORE_SCHEMA]) expect(load(yaml, { schema }), yaml).toEqual(JSON.parse(json));
    }
  });

  it.each(['!ruby/object:Gem::Installer {}', '!ruby/exception:Boom {}', '!map:Evil {}', '!ruby/class Kernel'])(
    'does not pass %s when it is to be safe',
    (yaml) => {
      expect(errorOf(() => toYaml(yaml, 'yaml', { safe: true })).code).toBe('class-not-allowed');
    },
  );

  it('indents by the option, also inside a sequence', () => {
    expect(toYaml('{"a":[{"b":"x\\ny","c":[[1,2]]}]}', 'json', { indent: 4 })).toBe(
      'a:\n    -   b: |-\n            x\n            y\n        c:\n            -   - 1\n                - 2\n',
    );
    for (const indent of [0, 1, 3, 8]) {
      for (const yaml of CANONICAL) expect(toYaml(toYaml(yaml, 'yaml', { indent }), 'yaml')).toBe(yaml);
    }
  });

  it('writes a repeated member of a set once, and says so', () => {
    expect(convert(hex('d90102820101'), 'cbor', 'yaml')).toEqual({
      bytes: Buffer.from('!!set\n? 1\n'),
      losses: { 'duplicate-member': 1 },
    });
  });

  it('lowers a tag that YAML would read otherwise', () => {
    expect(convert(hex('d86301'), 'cbor', 'yaml')).toEqual({
      bytes: Buffer.from('$tag: 99\n$value: 1\n'),
      losses: { 'tag-to-map': 1 },
    });
    expect(toHex('!!set {a: 1}', 'yaml', 'yaml')).toBe(
      Buffer.from('$tag: tag:yaml.org,2002:set\n$value:\n  a: 1\n').toString('hex'),
    );
  });
});

describe('yaml documents', () => {
  const stream =
    '# head\n---\na: |\n  ---\n---x: 1\n--- 2\r\n...\n...\n# gap\n%YAML 1.1\n--- no\n---\n\ufeff--- é\n...\nlast';
  const records = '{"a":"---\\n","---x":1}\n2\nfalse\nnull\n"é"\n"last"\n';

  it('stand for an array', () => {
    expect(convert(stream, 'yaml', 'ndjson', { sequence: true }).bytes.toString()).toBe(records);
    expect(toYaml('[{"a":1},null]', 'json', { sequence: true })).toBe('---\na: 1\n---\nnull\n');
  });

  it('are named in the error when one was expected, with advice that works', () => {
    expect(errorOf(() => toJson('a: 1\n---\nb: 2\n', 'yaml')).message).toMatch(/second document.*sequence/);
    expect(toJson('a: 1\n---\nb: 2\n', 'yaml', { sequence: true })).toBe('[{"a":1},{"b":2}]');
  });

  it('stream at any chunk boundary', () => {
    const bytes = Buffer.from(stream);
    for (let cut = 0; cut <= bytes.length; cut++) {
      const converter = new SequenceConverter(
        engine,
        engine.registry.get('yaml'),
        engine.registry.get('ndjson'),
        engine.defaults,
      );
      let output = '';
      for (const [index, chunk] of [bytes.subarray(0, cut), bytes.subarray(cut)].entries()) {
        converter.feed(chunk, index === 1);
        for (let batch = converter.next(); batch !== undefined; batch = converter.next()) output += batch;
      }
      expect(output, `cut at ${cut}`).toBe(records);
    }
  });

  it('name the record of a fault, and do not share anchors', () => {
    const error = errorOf(() => toJson('&a 1\n---\n*a\n', 'yaml', { sequence: true }));
    expect(error).toMatchObject({ code: 'malformed', record: 1, line: 3, column: 1 });
  });
});

describe('yaml limits', () => {
  const NESTINGS = {
    flow: (depth) => '['.repeat(depth) + ']'.repeat(depth),
    sequences: (depth) => `${'- '.repeat(depth)}a\n- b`,
    mappings: (depth) => `${lines(depth, (level) => `${' '.repeat(level)}a:`)}b: 1`,
  };

  it.each(Object.keys(NESTINGS))('reads %s as deep as the limit, and no deeper', (name) => {
    const json = toJson(NESTINGS[name](1000), 'yaml');
    expect(json.match(/[[{]/g)).toHaveLength(1000);
    expect(errorOf(() => toJson(NESTINGS[name](1001), 'yaml')).code).toBe('too-deep');
  });

  it('reads a key after a long comment', () => {
    expect(toJson(`a: 1\n${lines(500, () => '# note')}b: 2`, 'yaml')).toBe('{"a":1,"b":2}');
  });

  it('keeps tags, anchors and keys in a deep document', () => {
    const yaml = `%TAG !e! tag:e:\n--- ${'!e!x {&k k: ['.repeat(70)}*k${']}'.repeat(70)}`;
    expect(toJson(yaml, 'yaml')).toBe(`${'{"$tag":"tag:e:x","$value":{"k":['.repeat(70)}"k"${']}}'.repeat(70)}`);
  });

  it.each([
    ['nesting', '- '.repeat(100_000), 'too-deep', { maxDepth: 1e6 }],
    ['aliases', `- &a0 x\n${lines(40, (i) => `- &a${i + 1} [*a${i}, *a${i}]`)}`, 'too-many-values', {}],
    [
      'merges',
      `- &a {${lines(3000, (i) => `  k${i},`)}  }\n${lines(3000, () => '- <<: *a')}`,
      'too-many-values',
      { maxValues: 1e6 },
    ],
    ['copies', `- &a ${'x'.repeat(100_000)}\n${lines(3000, () => '- *a')}`, 'output-too-large', {}],
    ['digits', `0x${'f'.repeat(500_000)}`, 'too-many-digits', {}],
    ['size', `# ${'x'.repeat(2 ** 20)}`, 'body-too-large', { maxYamlBody: 2 ** 20 }],
  ])('refuses too much by %s', (_, yaml, code, limits) => {
    expect(errorOf(() => toJson(yaml, 'yaml', { limits })).code).toBe(code);
  });

  it('merges a doubling chain, whose result is small', () => {
    const yaml = `- &a0 {x: 1}\n${lines(60, (i) => `- &a${i + 1} {<<: [*a${i}, *a${i}]}`)}`;
    expect(toJson(yaml, 'yaml', { select: '/60' })).toBe('{"x":1}');
  });

  it('does not apply its size limit to output', () => {
    expect(toYaml('["aaaa","bbbb"]', 'json', { limits: { maxYamlBody: 10 } })).toBe('- aaaa\n- bbbb\n');
  });

  it('survives mutations', () => {
    const samples = [...CANONICAL.slice(0, -1), '[&a {x: 1}, {<<: [*a], y: "\\u00e9"}]'].map((yaml) =>
      Buffer.from(yaml),
    );
    expectMutantsToSettle('yaml', samples, 800);
  });
});

it('reads a YAML time that is finer than nanoseconds as a time', () => {
  const { bytes, losses } = convert('2024-01-15 10:00:00.1234567891 Z', 'yaml', 'typed-json');
  expect([String(bytes), losses]).toEqual(['{"$time":"2024-01-15T10:00:00.123456789Z"}', { 'time-precision': 1 }]);
});
