import { describe, expect, it } from 'vitest';
import { convert, errorOf, hex, toJson } from '../../../support/index.js';

const RUBY = { dialect: 'ruby' };
const toYaml = (bytes, from, options?) => convert(bytes, from, 'yaml', options).bytes.toString();

describe('the version of a YAML document', () => {
  const text = 'mode: 0644\nbecome: yes\nsha: 25921e05\nport: 22:22\n';
  const old = '{"mode":420,"become":true,"sha":"25921e05","port":1342}';
  const current = '{"mode":644,"become":"yes","sha":2592100000.0,"port":"22:22"}';

  it.each([
    ['', undefined, current, { 'ambiguous-scalar': 4 }],
    ['', 'yaml-1.1', old, {}],
    ['', 'yaml-1.2', current, {}],
    ['%YAML 1.1\n---\n', undefined, old, {}],
    ['%YAML 1.2\n---\n', undefined, current, {}],
    ['%YAML 1.2\n---\n', 'yaml-1.1', old, {}],
    ['', 'msgpackr', current, { 'ambiguous-scalar': 4 }],
  ])('follows from %j and the dialect %s', (directive, dialect, json, losses) => {
    expect(convert(directive + text, 'yaml', 'json', { dialect })).toEqual({ bytes: Buffer.from(json), losses });
  });

  it('does not matter for keys, quotes, tags and what both versions agree on', () => {
    const yaml = 'on: [y, n, "no", !!int 010, 007, 0x1F, 1.5e+3, 1.2.3, 2024-01-15, True, ~]\n"1": {no: 1}';
    expect(convert(yaml, 'yaml', 'tagged').losses).toEqual({});
  });

  it('is what strict asks for', () => {
    const error = errorOf(() => toJson('a: [1, 0644]', 'yaml', { strict: true }));
    expect(error).toMatchObject({ code: 'lossy', pointer: '/a/1', message: expect.stringContaining('yaml-1.1') });
  });
});

describe('the dialect ruby', () => {
  it('reads and writes symbols', () => {
    const yaml = ':id: 7\n:role: :admin\nsha: "1234e56"\n';
    expect(toJson('---\n:id: 7\n:role: :admin\nsha: 1234e56\n', 'yaml', RUBY)).toBe(
      '{"id":7,"role":"admin","sha":"1234e56"}',
    );
    expect(toYaml(yaml, 'yaml', { ...RUBY, strict: true })).toBe(yaml);
  });

  it.each([
    '!ruby/object:OpenStruct {a: 1}',
    '!ruby/exception:Boom {message: x}',
    '!ruby/hash-with-ivars:Evil {elements: {}, ivars: {}}',
    '!ruby/array:Evil {internal: [], ivars: {}}',
    '!ruby/string:Evil {str: x}',
    '!map:Evil {}',
    '!seq:Evil []',
    '!str:Evil x',
    '!ruby/object:Set {hash: {? !ruby/object:Evil {} : true}}',
    '!ruby/hash-with-ivars {elements: {}, ivars: {:@a: !ruby/object:Evil {}}}',
  ])('does not pass %s when it is to be safe', (yaml) => {
    for (const to of ['yaml', 'marshal'])
      expect(errorOf(() => convert(yaml, 'yaml', to, { ...RUBY, safe: true })).code).toBe('class-not-allowed');
  });

  it.each(['!ruby/marshalable:Evil {}', '!ruby/sym:Evil x'])(
    'does not write %s, which it keeps as a tag, when it is to be safe',
    (yaml) => {
      expect(errorOf(() => toYaml(yaml, 'yaml', { ...RUBY, safe: true })).code).toBe('class-not-allowed');
    },
  );

  it('refuses a hash by identity whose keys would merge', () => {
    const marshal = hex('04 08 43 3a09 48617368 7b07 4922 0661 063a0645 54 6906 4922 0661 063b06 54 6907');
    expect(errorOf(() => toYaml(marshal, 'marshal', RUBY)).code).toBe('key-collision');
  });
});

it("reports that Ruby's Set is written as YAML's own, unless the dialect keeps it", () => {
  const yaml = '!ruby/object:Set\nhash:\n  1: true\n';
  const marshal = convert(yaml, 'yaml', 'marshal', { strict: true }).bytes;
  for (const [bytes, from] of [
    [yaml, 'yaml'],
    [marshal, 'marshal'],
  ]) {
    expect(convert(bytes, from, 'yaml')).toEqual({
      bytes: Buffer.from('!!set\n? 1\n'),
      losses: { 'class-dropped': 1 },
    });
    expect(convert(bytes, from, 'yaml', RUBY)).toEqual({ bytes: Buffer.from(yaml), losses: {} });
  }
});
