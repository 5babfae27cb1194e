import { describe, expect, test } from 'vitest';
import {
  canonicalJson,
  convert,
  engine,
  errorOf,
  hex,
  rethrowUnlessRefusal,
  seededRandom,
  toHex,
  toJson,
  vectors,
} from '../../../support/index.js';
import { dump, rewritten, sized, symbol } from './support.js';

const cases = vectors('marshal');
const json = (body, options?) => toJson(dump(body), 'marshal', options);
const fault = (body, options?) => errorOf(() => json(body, options));

describe.each(cases)('vector $name', (vector) => {
  test('reads, and comes back byte for byte', () => {
    if (vector.cyclic) expect(errorOf(() => toJson(hex(vector.hex), 'marshal'))).toMatchObject({ code: 'cycle' });
    else expect(canonicalJson(toJson(hex(vector.hex), 'marshal'))).toBe(canonicalJson(vector.json));
    expect(toHex(hex(vector.hex), 'marshal', 'marshal', { strict: true })).toBe(vector.hex);
    if (vector.exact) expect(toHex(vector.json, 'json', 'marshal')).toBe(vector.hex);
  });
});

describe('what older Rubies and other writers produce', () => {
  test.each([
    ['a float with low bits appended', `f${sized('1.3\0\xcc\xcd')}`, '1.3'],
    ['the same, negative', `f${sized('-0.80000000000000004\0\x99\x9a')}`, '-0.8'],
    ['%.17g', `[\x07f${sized('100')}f${sized('1.1867344999999999e+22')}`, '[100.0,1.1867345e+22]'],
    ['a float repeated in full, then linked', '[\tf\b1.5f\b1.5@\x07@\x06', '[1.5,1.5,1.5,1.5]'],
    ['a link to a float with its own spelling', '[\x07f\b100@\x06', '[100.0,100.0]'],
    ['a key repeated in full', '[\x07{\x06"\x06aT{\x06"\x06aF', '[{"a":true},{"a":false}]'],
    ['a linked 32-bit bignum', '[\x07l+\x07\0\0\0@@\x06', '[1073741824,1073741824]'],
    ['a class or module', '[\x07M\x06AM\x06A', '["A","A"]'],
    ['variables without pairs', 'IU:\x06AT\0', '{"$class":"A","$value":true}'],
    ['_dump_data', 'd:\x06Ai\x06', '{"$class":"A","$value":1}'],
    ['a class name with an encoding', '[\x07Ic\x07\xc3\x84\x06:\x06ET@\x06', '["Ä","Ä"]'],
    ['an encoding that is not the first pair', 'I"\x06a\x07:\x07@xT:\x06ET', '"a"'],
    ['a subclass around variables', 'C:\x06AI"\x06a\x06:\x07@xT', '"a"'],
    ['a repeated key', '{\x07i\x06Ti\x07F', '{"1":true,"2":false}'],
  ])('keeps %s', (_, body, expected) => {
    expect(json(body)).toBe(expected);
    expect(rewritten(dump(body), 'marshal', { strict: true })).toBe(body);
  });

  test.each([
    ['a longer long', 'i\x04\x01\0\0\0', 'i\x06'],
    ['the other zeros', '[\x07i\x05i\xfb', '[\x07i\0i\0'],
    ['a fixnum of 32 bits', 'i\x04\xff\xff\xff\xff', 'l+\x07\xff\xff\xff\xff'],
    ['the lowest fixnum', 'i\xfc\0\0\0\0', 'l-\b\0\0\0\0\x01\0'],
    ['a padded bignum, and a link to it', '[\x07l-\v\x02\0\0\0\0\0\0\0\0\0\0\0@\x06', '[\x07i\xf9i\xf9'],
    ['a symbol written twice', '[\x07:\x06a:\x06a', '[\x07:\x06a;\0'],
    ['UTF-8 by name', `I"\x06a\x06${symbol('encoding')}"${sized('UTF-8')}`, 'I"\x06a\x06:\x06ET'],
    ['an encoding inside a subclass', 'C:\x06AI"\x06a\x06:\x06ET', 'IC:\x06A"\x06a\x06:\x06ET'],
  ])('normalises %s', (_, body, expected) => {
    expect(rewritten(dump(body))).toBe(expected);
  });

  test('takes a lower minor version', () => {
    expect(toJson(hex('04 06 69 06'), 'marshal')).toBe('1');
  });

  test('takes a link to the name of an encoding as a string', () => {
    expect(json(`[\x07I"\x06a\x06${symbol('encoding')}"${sized('EUC-JP')}@\x07`)).toBe('["a","EUC-JP"]');
  });

  test('keeps the last of repeated string keys, as Ruby does', () => {
    const { bytes, losses } = convert(dump('{\x07I"\x06a\x06:\x06ETi\x06@\x06i\x07'), 'marshal', 'json');
    expect([bytes.toString(), losses]).toEqual(['{"a":2}', { 'duplicate-key': 1 }]);
  });
});

describe('faults', () => {
  test.each([
    ['[\x06?', 4, 'the type byte 0x3f is unknown'],
    ['[\xfa', 3, 'negative'],
    ['"\xfa', 3, 'negative'],
    ['oi\x06\0', 3, 'no symbol'],
    ['[\x06;\0', 4, 'symbol that has not occurred'],
    ['[\x06@\x06', 4, 'object that has not occurred'],
    ['[\x06@\xfa', 4, 'object that has not occurred'],
    ['Iu:\x06A\0\x06:\x07@a@\0', 13, 'object that has not occurred'],
    ['I:\x06a\x06:\x07@xT', 2, 'other than its encoding'],
    ['f\b1x5', 2, 'no number'],
    ['f\0', 2, 'no number'],
    ['l*\0', 2, 'sign'],
    ['Ii\x06\0', 3, 'cannot have them'],
    ['C:\x06Ao;\0\0', 6, 'cannot have them'],
    ['[\x07[\0e:\x06A@\x06', 10, 'cannot have them'],
  ])('%j is refused at byte %i', (body, offset, cause) => {
    expect(fault(body)).toMatchObject({ code: 'malformed', offset, message: expect.stringContaining(cause) });
  });

  test('names a wrong signature and a newer version', () => {
    expect(errorOf(() => toJson('{}', 'marshal')).message).toContain('0x7b rather than 0x04 0x08');
    expect(errorOf(() => toJson(hex('04 09 30'), 'marshal')).code).toBe('unsupported-version');
  });

  test('every truncation is reported as one', () => {
    for (const vector of cases) {
      const bytes = hex(vector.hex);
      for (let length = 0; length < bytes.length; length++) {
        expect(errorOf(() => convert(bytes.subarray(0, length), 'marshal', 'marshal')).code).toBe('truncated');
      }
    }
  });

  test('a mutation gives one of our errors, or a value that is stable from then on', () => {
    const random = seededRandom(1);
    const below = (limit) => Math.floor(random() * limit);
    const telling = Buffer.from('\0\x06\x07\b@;:IeCuUoS[{}"/flcE', 'latin1');
    let accepted = 0;
    for (let round = 0; round < 10_000; round++) {
      const bytes = hex(cases[cases.length - 1 - below(36)].hex);
      for (let edits = 1 + below(2); edits > 0; edits--) {
        bytes[2 + below(bytes.length - 2)] = below(2) ? below(256) : telling[below(telling.length)];
      }
      let once: string | undefined;
      try {
        once = toHex(bytes, 'marshal', 'marshal');
        toJson(bytes, 'marshal', { safe: round % 2 === 0 });
      } catch (error) {
        rethrowUnlessRefusal(error, bytes.toString('hex'));
      }
      if (once === undefined) continue;
      expect(toHex(hex(once), 'marshal', 'marshal')).toBe(once);
      accepted++;
    }
    expect(accepted).toBeGreaterThan(1000);
  });
});

describe('limits', () => {
  test('40 arrays that each hold the next twice are refused, unless the target has references', () => {
    const links = Array.from({ length: 40 }, (_, level) => `@${String.fromCharCode(45 - level)}`).join('');
    const bomb = `${'[\x07'.repeat(40)}[\0${links}`;
    expect(bomb.length).toBeLessThan(200);
    expect(fault(bomb).code).toBe('too-many-values');
    expect(rewritten(dump(bomb))).toBe(bomb);
  });

  test.each([
    ['arrays', '[\x06'],
    ['modules', 'e:\x06A'],
    ['variables', 'I'],
    ['dumps', 'U:\x06A'],
  ])('nesting of %s', (_, level) => {
    expect(fault(`${level.repeat(200_000)}[\0`).code).toBe('too-deep');
  });

  test('nesting is counted exactly, and needs no call stack', () => {
    const nested = (levels) => `${'[\x06'.repeat(levels)}f\b100`;
    expect(rewritten(dump(nested(1000)))).toBe(nested(1000));
    expect(fault(nested(1001))).toMatchObject({ code: 'too-deep', offset: 2002 });
    expect(rewritten(dump(nested(200_000)), 'marshal', { limits: { maxDepth: 200_000 } })).toBe(nested(200_000));
  });

  test('values', () => {
    expect(json('[\b000', { limits: { maxValues: 4 } })).toBe('[null,null,null]');
    expect(fault('[\b000', { limits: { maxValues: 3 } })).toMatchObject({ code: 'too-many-values', offset: 6 });
  });

  test('digits', () => {
    const bytes = convert(`[-${'9'.repeat(30)}]`, 'json', 'marshal').bytes;
    expect(toJson(bytes, 'marshal', { limits: { maxDigits: 30 } })).toBe(`[-${'9'.repeat(30)}]`);
    expect(errorOf(() => toJson(bytes, 'marshal', { limits: { maxDigits: 29 } })).code).toBe('too-many-digits');
    expect(fault(`l+\x03\0\0\x10${'\xff'.repeat(2 ** 21)}`)).toMatchObject({ code: 'too-many-digits', offset: 2 });
  });

  test.each(['[', '{', '"', ':', 'l+', 'o:\x06A'])('a length after %j that exceeds the input', (head) => {
    expect(fault(`${head}\x04\xff\xff\xff\xff000`).code).toBe('truncated');
  });

  test.each([
    ['symbol', `:\x02\0\x80${'a'.repeat(32768)}`, ';\0'],
    ['string', `"\x02\0\x80${'a'.repeat(32768)}`, '@\x06'],
    ['UTF-8 string', `I"\x02\0\x80${'a'.repeat(32768)}\x06:\x06ET`, '@\x06'],
  ])('copies of a long %s', (_, first, link) => {
    expect(fault(`[\x02\0\x80${first}${link.repeat(32767)}`).code).toBe('output-too-large');
  });

  test('output', () => {
    const text = JSON.stringify(Array(1000).fill('a'));
    const { length } = convert(text, 'json', 'marshal').bytes;
    expect(convert(text, 'json', 'marshal', { limits: { maxOutput: length } }).bytes).toHaveLength(length);
    const error = errorOf(() => convert(text, 'json', 'marshal', { limits: { maxOutput: length - 1 } }));
    expect(error.code).toBe('output-too-large');
  });
});

describe('sequences and detection', () => {
  const record = dump('[\b:\x06a;\0I"\x06b\x06:\x06ET');

  test('each dump has its own tables', () => {
    const both = Buffer.concat([record, record]);
    expect(toJson(both, 'marshal', { sequence: true })).toBe('[["a","a","b"],["a","a","b"]]');
    expect(convert(both, 'marshal', 'marshal', { sequence: true }).bytes).toEqual(both);
    const stray = Buffer.concat([record, dump('@\0')]);
    expect(errorOf(() => toJson(stray, 'marshal', { sequence: true }))).toMatchObject({ code: 'malformed', record: 1 });
    expect(errorOf(() => toJson(both, 'marshal')).code).toBe('trailing-bytes');
  });

  test('is detected by its version', () => {
    expect(engine.convert(record, { to: 'json' }).bytes.toString()).toBe('["a","a","b"]');
  });
});
