import { describe, expect, test } from 'vitest';
import { canonicalJson, convert, errorOf, hex, toHex, vectors } from '../../../support/index.js';
import { dump, rewritten, sized, symbol } from '../marshal/support.js';

const FORM = 'marshal-json';
const text = (content) => `I"${sized(content)}\x06:\x06ET`;

function written(body, options?) {
  const { bytes, losses } = convert(dump(body), 'marshal', FORM, options);
  return [bytes.toString(), losses];
}

/** JavaScript prints a whole float as an integer. marshal-rs keeps its `.0`, and so do we. */
const cases = vectors(FORM).map((vector) =>
  vector.name === 'whole floats' ? { ...vector, json: '[1.0,250.0,-0.0]', exact: true } : vector,
);

describe.each(cases)('vector $name', ({ hex: bytes, json, options, exact, note, cyclic }) => {
  test('is written, with a loss just where it does not come back, and read', () => {
    if (cyclic) {
      expect(errorOf(() => convert(hex(bytes), 'marshal', FORM))).toMatchObject({ code: 'cycle', pointer: '/1' });
      return;
    }
    const result = convert(hex(bytes), 'marshal', FORM, options);
    expect(canonicalJson(result.bytes.toString())).toBe(canonicalJson(json));
    expect(canonicalJson(convert(json, FORM, FORM, options).bytes.toString())).toBe(canonicalJson(json));
    const comesBack = exact || /a correct writer/.test(note) || json.includes('"sku"');
    if (comesBack) expect(toHex(json, FORM, 'marshal', options)).toBe(bytes);
    // Widening US-ASCII to UTF-8 is no loss.
    expect(Object.keys(result.losses).length === 0).toBe(comesBack || json === '"plain"');
  });
});

describe('where the reference loses data', () => {
  test.each([
    ['negative integers', '[\x07i\xff\0i\xfe\0\0', '[-256,-65536]'],
    ['a boolean key', '{\x07Ti\x06Fi\x07', '{"__object__true":1,"__object__false":2}'],
    [
      'a big key',
      '{\x06l+\x07\0\0\0@0',
      String.raw`{"__object__{\"__type\":\"bigint\",\"value\":\"1073741824\"}":null}`,
    ],
    ['a hash as a key', '{\x06{\x06i\x060T', String.raw`{"__object__{\"__integer__1\":null}":true}`],
    ['non-finite keys', '{\x07f\bnanTf\t-infF', '{"__float__NaN":true,"__float__-Infinity":false}'],
    ['a key named __proto__', `{\x06${text('__proto__')}T`, '{"__proto__":true}'],
    ['a leading U+FEFF', text('\xef\xbb\xbfa'), '"\ufeffa"'],
    ['a key named __class', `{\x06${text('__class')}T`, '{"__class":true}'],
    [
      'a key that looks like a number key',
      `{\x06${text('__integer__1')}T`,
      String.raw`{"__object__\"__integer__1\"":true}`,
    ],
    ['a key that only starts like one', `{\x06${text('__integer__x')}T`, '{"__integer__x":true}'],
    [
      'a key that looks like a default',
      `{\x06${text('__ruby_default__')}T`,
      String.raw`{"__object__\"__ruby_default__\"":true}`,
    ],
    [
      'a hash that looks tagged',
      `{\x06${text('__type')}I"\nbytes\x06;\0T`,
      String.raw`{"__object__\"__type\"":"bytes"}`,
    ],
    ['a default of false', '}\0F', '{"__ruby_default__":false}'],
    ['an extended hash', 'e:\x06M{\0', '{"__ruby_extends__":["__symbol__M"]}'],
    ['extended bytes', 'e:\x06M"\0', '{"__type":"bytes","data":[],"__ruby_extends__":["__symbol__M"]}'],
    ['an old module', 'M\x06M', '{"__class":"M","__type":"module","__old":true}'],
    ['a whole float beyond 2^53', 'f\t1e21', '1e+21'],
  ])('%s comes back exactly', (_, body, json) => {
    expect(written(body)).toEqual([json, {}]);
    expect(rewritten(json, FORM, { strict: true })).toBe(body);
  });

  test('a hash that looks like the typed form stays a hash', () => {
    const json = '{"__id":1,"__value":2,"__type":2}';
    expect(convert(convert(json, 'json', FORM).bytes, FORM, 'json').bytes.toString()).toBe(json);
    expect(convert(json, FORM, 'json', { form: 'prefixed' }).bytes.toString()).toBe(json);
  });

  test.each([
    [text('__symbol__'), `{"__type":"bytes","data":[${[...Buffer.from('__symbol__')]}]}`, { 'string-to-bytes': 1 }],
    [`I"\x06\xe9\x06${symbol('encoding')}"${sized('ISO-8859-1')}`, '"é"', { 'encoding-to-utf8': 1 }],
    [text('\xff'), '{"__type":"bytes","data":[255]}', { 'invalid-text-to-bytes': 1 }],
    ['e:\x06M[\0', '[]', { 'module-dropped': 1 }],
    ['[\x07f\x061f\bnan', '[1.0,null]', { 'non-finite-to-null': 1 }],
    ['I/\x06a\x20\x06:\x06EF', '{"__type":"regexp","expression":"a","flags":""}', { 'regexp-flags-dropped': 1 }],
  ])('%j is a reported loss', (body, json, losses) => {
    expect(written(body)).toEqual([json, losses]);
  });

  test('keys that would become one are refused', () => {
    expect(errorOf(() => written(`[\x06{\x07"\x06aT${text('a')}F`, { stringMode: 'utf8' }))).toMatchObject({
      code: 'key-collision',
      pointer: '/0/a',
    });
  });

  test('the prefix is literal, and a field that it would capture is reported', () => {
    const json = '{"__class":"__symbol__A","__type":"object","__symbol__$&a":null}';
    expect(written('o:\x06A\x06:\x07@a0', { instanceVarPrefix: '$&' })).toEqual([json, {}]);
    expect(written('o:\x06A\x06:\tmesg0', { instanceVarPrefix: '' })[1]).toEqual({ 'variable-renamed': 1 });
    const range = `o${symbol('Range')}\b:\texclF:\nbegini\x06:\bendi\x07`;
    expect(rewritten(written(range, { instanceVarPrefix: '' })[0], FORM, { instanceVarPrefix: '' })).toBe(range);
  });
});

describe('reading', () => {
  test.each([
    ['[1.0,1705329005123]', '[\x07f\x061l+\bC\x92\x87\r\x8d\x01'],
    ['{"__float__2":null}', '{\x06f\x0620'],
    ['{"@a":1,"__type":"object","__class":"A"}', 'o:\x06A\x06:\x07@ai\x06'],
    ['{"__ruby_default__":null}', '{\0'],
    ['\ufeff null\r\n', '0'],
  ])('%s', (json, body) => {
    expect(rewritten(json, FORM, { strict: true })).toBe(body);
  });

  test('a repeated or unknown member is a loss', () => {
    const { bytes, losses } = convert('{"__type":"bigint","value":"1","value":"2","note":0}', FORM, 'json');
    expect([bytes.toString(), losses]).toEqual(['2', { 'duplicate-key': 1, 'property-dropped': 1 }]);
  });

  test.each([
    ['[{"__type":"bytes","data":[1,256]}]', '/0/data/1'],
    ['{"__type":"bytes","data":[[1]]}', '/data/0'],
    ['{"a":{"__type":"object"}}', '/a'],
    ['{"__type":"bigint","value":"1e3"}', '/value'],
    ['{"__type":"regexp","expression":"a","flags":"g"}', ''],
    ['{"__type":"struct","__class":"A","__members":[]}', '/__members'],
    ['{"__ruby_extends__":[1]}', '/__ruby_extends__/0'],
    ['{"__array__[1":1}', '/__array__[1'],
    ['{"__array__[1]2":1}', '/__array__[1]2'],
  ])('%s is refused at %j', (json, pointer) => {
    expect(errorOf(() => convert(json, FORM, 'marshal'))).toMatchObject({ code: 'malformed', pointer });
  });

  test('the class check applies', () => {
    const json = String.raw`{"__object__{\"__class\":\"A\",\"__type\":\"object\"}":1}`;
    expect(errorOf(() => convert(json, FORM, 'marshal', { safe: true })).code).toBe('class-not-allowed');
  });
});

describe.each(['prefixed', 'typed'])('limits in the %s form', (form) => {
  const structs = (levels) => `S:\x06A\x06;\0${'S;\0\x06;\0'.repeat(levels - 1)}"\x06a`;

  test('nesting counts the levels of the value, and needs no call stack', () => {
    const limits = { maxDepth: 12_000 };
    const json = convert(dump(structs(12_000)), 'marshal', FORM, { form, limits }).bytes;
    expect(rewritten(json, FORM, { limits })).toBe(structs(12_000));
    expect(errorOf(() => rewritten(json, FORM, { limits: { maxDepth: 11_999 } })).code).toBe('too-deep');
  });

  test('keys in keys', () => {
    const keyed = (levels) => `${'{\x06'.repeat(levels)}T${'0'.repeat(levels)}`;
    expect(rewritten(written(keyed(8), { form })[0], FORM)).toBe(keyed(8));
    expect(errorOf(() => written(keyed(30), { form })).code).toBe('too-deep');
  });

  test('links that expand to terabytes', () => {
    const links = Array.from({ length: 40 }, (_, level) => `@${String.fromCharCode(45 - level)}`).join('');
    expect(errorOf(() => written(`${'[\x07'.repeat(40)}[\0${links}`, { form })).code).toBe('too-many-values');
  });
});
