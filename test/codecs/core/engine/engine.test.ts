import { describe, expect, it } from 'vitest';
import { Engine } from '../../../../codecs/core/engine/engine.js';
import { parseOptions } from '../../../../codecs/index.js';
import { convert, engine, errorOf, hex, toHex, toJson } from '../../../support/index.js';

describe('options', () => {
  it.each([
    [{ from: 'json', to: 'json', prety: true }, /Unknown option "prety".*strict, pretty/],
    [{ from: 'json', to: 'json', keys: 'string' }, /Valid values: symbol/],
    [{ from: 'json', to: 'json', strict: 'yes' }, /true, false/],
    [{ from: 'jsn', to: 'json' }, /Unknown format "jsn".*json, msgpack/],
    [{ from: 'json' }, /needed for "to"/],
    [{ from: 'json', to: 'json', limits: { depth: 1 } }, /maxDepth/],
    [{ from: 'json', to: 'json', limits: { maxDepth: 0 } }, /positive integer/],
    [{ from: 'json', to: 'json', select: 'a' }, /JSON Pointer/],
  ])('refuses %j', (options, message) => {
    expect(errorOf(() => engine.convert('1', options))).toMatchObject({
      code: 'invalid-option',
      message: expect.stringMatching(message),
    });
  });

  it('are read from text in either spelling', () => {
    const texts = { pretty: '', strict: 'FALSE', 'allow-class': ['A, B', 'C'], stringmode: 'UTF8', to: 'json' };
    expect(parseOptions(texts, ['to'])).toEqual({
      pretty: true,
      strict: false,
      allowClass: ['A', 'B', 'C'],
      stringMode: 'utf8',
    });
    expect(errorOf(() => parseOptions({ strict: ['true', 'false'] }, [])).message).toMatch(/more than once/);
  });
});

describe('bytes as text', () => {
  it.each([
    ['base64', 'xAP7//4='],
    ['base64', 'xAP7__4'],
    ['base64', 'xAP7%2F%2f4%3D\n'],
    ['base64', '\ufeffxAP7\r\n//4=\r\n'],
    ['base64', Buffer.from('\ufeffxAP7//4=\r\n', 'utf16le')],
    ['hex', '0xC403FBFFFE\n'],
    ['hex', 'c4 03 fb\nff fe'],
  ])('reads %s %j', (input, text) => {
    expect(toJson(text, 'msgpack', { input, output: 'hex' })).toBe(Buffer.from('"+//+"').toString('hex'));
  });

  it.each([
    ['base64', 'xAP7*', /unexpected character "\*" \(at byte 4\)/],
    ['base64', 'wA==wA==', /padding before the end/],
    ['base64', 'xAP7x', /cut short/],
    ['base64', `BAh7AA%3D%3D--${'0a'.repeat(20)}`, /signed Rails cookie/],
    ['hex', 'c0c', /odd/],
    ['hex', 'c0zz', /"z" \(at byte 2\)/],
  ])('refuses %s %j', (input, text, message) => {
    expect(errorOf(() => toJson(text, 'msgpack', { input })).message).toMatch(message);
  });
});

describe('text input', () => {
  const json = '{"é":"🙂"}';
  const utf32 = Buffer.from(Uint32Array.from([...json], (c) => c.codePointAt(0)).buffer);

  it.each([
    ['a UTF-8 BOM', Buffer.from(`\ufeff${json}`)],
    ['UTF-16LE with a BOM', Buffer.from(`\ufeff${json}`, 'utf16le')],
    ['UTF-16BE without one', Buffer.from(json, 'utf16le').swap16()],
    ['UTF-32LE', utf32],
  ])('is read, and detected, with %s', (_name, bytes) => {
    expect([toJson(bytes, 'json'), toJson(bytes, undefined)]).toEqual([json, json]);
  });

  it('tells Windows-1252 from ISO-8859-1', () => {
    expect(toJson(hex('2280e922'), 'json', { charset: 'windows-1252' })).toBe('"€é"');
    expect(toJson(hex('2280e922'), 'json', { charset: 'ISO-8859-1' })).toBe('"\x80é"');
    expect(errorOf(() => toJson('1', 'json', { charset: 'klingon' })).status).toBe(415);
  });
});

describe('detection', () => {
  it.each(['json', 'msgpack', 'marshal', 'tagged', 'cbor', 'crous', 'ndjson'])('finds %s', (format) => {
    const { bytes } = convert('[{"id":1,"name":"Ada"},{"id":2,"tags":[1.5,null]}]', 'json', format);
    expect(engine.detect(bytes, engine.defaults).name).toBe(format);
  });

  it('names the candidates rather than guess', () => {
    expect(errorOf(() => toJson('1', undefined))).toMatchObject({
      code: 'ambiguous-format',
      message: expect.stringMatching(/json or msgpack.*from/),
    });
  });

  it('explains broken JSON as JSON, and suggests input for base64', () => {
    expect(errorOf(() => toJson('{"a":1,}', undefined)).message).toMatch(/trailing comma/);
    expect(errorOf(() => toJson('BAh7BjoHaWRpBg==\n', undefined)).message).toMatch(/try \{ input: 'base64' \}/);
  });
});

describe('select', () => {
  it.each([
    ['', '{"a/b":[1,{"~":2}],"":3}'],
    ['/a~1b/1/~0', '2'],
    ['/', '3'],
  ])('finds %j', (select, json) => {
    expect(toJson('{"a/b":[1,{"~":2}],"":3}', 'json', { select })).toBe(json);
  });

  it('goes through objects and symbol keys, and counts only the losses of what is selected', () => {
    const user = hex('0408 6f 3a0955736572 06 3a0a406d657461 7b06 3a0661 6906');
    expect(convert(user, 'marshal', 'json', { select: '/meta/a' })).toEqual({ bytes: Buffer.from('1'), losses: {} });
  });

  it.each(['/a/2', '/a/01', '/a/-', '/b'])('says that %s is not there', (select) => {
    expect(errorOf(() => toJson('{"a":[1,2]}', 'json', { select }))).toMatchObject({
      code: 'nothing-selected',
      pointer: select,
    });
  });
});

describe('sequences', () => {
  it('are an error that mentions them, unless asked for', () => {
    expect(errorOf(() => toJson(hex('0102'), 'msgpack'))).toMatchObject({
      code: 'trailing-bytes',
      offset: 1,
      message: expect.stringMatching(/set \{ sequence: true \}/),
    });
    expect(toJson(hex('0102'), 'msgpack', { sequence: true })).toBe('[1,2]');
    expect(toHex('1\n2\n', 'ndjson', 'msgpack')).toBe('920102');
    expect(toHex('1\n2\n', 'ndjson', 'msgpack', { sequence: true })).toBe('0102');
  });

  it('name the bad record', () => {
    expect(errorOf(() => toJson(hex('0102c1'), 'msgpack', { sequence: true }))).toMatchObject({ record: 2, offset: 2 });
  });
});

describe('limits', () => {
  it.each([
    ['maxBody', 7, '[1,2,3]', 'body-too-large'],
    ['maxOutput', 7, '[1,2,3]', 'output-too-large'],
    ['maxValues', 4, '[1,2,3]', 'too-many-values'],
    ['maxDepth', 3, '[[[]]]', 'too-deep'],
    ['maxDigits', 25, '1'.repeat(25), 'too-many-digits'],
  ])('%s lets exactly its number pass', (name, limit, json, code) => {
    expect(toJson(json, 'json', { limits: { [name]: limit } })).toBe(json);
    expect(errorOf(() => toJson(json, 'json', { limits: { [name]: limit - 1 } })).code).toBe(code);
  });

  it.each(['msgpack', 'marshal', 'tagged', 'typed-json', 'cbor', 'backpack', 'devgrid', 'tlpack', 'ebjs'])(
    'on depth take no stack in %s',
    (format) => {
      const deep = `${'['.repeat(50_000)}${']'.repeat(50_000)}`;
      const limits = { maxDepth: 50_000 };
      const { bytes } = convert(deep, 'json', format, { limits });
      expect(toJson(bytes, format, { limits })).toBe(deep);
      expect(errorOf(() => toJson(bytes, format)).code).toBe('too-deep');
    },
  );
});

it('gives results that later calls leave alone', () => {
  const first = convert('"aaaa"', 'json', 'msgpack').bytes;
  convert(JSON.stringify('b'.repeat(3_000_000)), 'json', 'msgpack');
  convert('"cccc"', 'json', 'msgpack');
  expect(first.toString('hex')).toBe('a461616161');
});

it("turns a kernel's trap into our error, and goes on working", () => {
  const trapping = {
    ...engine.registry.get('json'),
    name: 'trap',
    mediaTypes: [],
    read: (_input, tape) => tape.workspace.isUtf8(2 ** 31 - 16, 16),
  };
  const own = new Engine(engine.registry.with([trapping]));
  expect(() => own.convert('1', { from: 'trap', to: 'json' })).toThrow(
    expect.objectContaining({ code: 'kernel-fault' }),
  );
  expect(own.convert('[1]', { from: 'json', to: 'msgpack' }).bytes.toString('hex')).toBe('9101');
});
