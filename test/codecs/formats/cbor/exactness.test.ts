import { describe, expect, it } from 'vitest';
import { decode } from '../../../../src/index.js';
import { convert, errorOf, hex, run, toHex, toJson } from '../../../support/index.js';
import { needs, pythonPeer } from '../../../support/needs.js';

const python = pythonPeer('cbor2');

describe('string references', () => {
  it.each([
    ['d9010082a1646e616d6563616e74a1d8190063626565', '[{"name":"ant"},{"name":"bee"}]'],
    // A nested namespace counts anew, and the outer one goes on after it.
    ['d90100 85 63616161 d90100 82 63626262 d81900 63636363 d81900 d81901', '["aaa",["bbb","bbb"],"ccc","aaa","ccc"]'],
    // Neither a short string nor one in chunks gets an index.
    ['d90100 84 626161 7f63626262ff 43636363 d81900', '["aa","bbb","Y2Nj","Y2Nj"]'],
    ['d90100 83 c063616161 63626262 d81901', '[{"$tag":0,"$value":"aaa"},"bbb","bbb"]'],
    ['d90100 82 d8454401000200 d845d81900', '[[1,2],[1,2]]'],
    ['82 d9010063616161 d81900', '["aaa",{"$tag":25,"$value":0}]'],
  ])('reads %s', (bytes, json) => expect(toJson(hex(bytes), 'cbor')).toBe(json));

  it('refuses a reference to nothing', () => {
    expect(errorOf(() => toJson(hex('d90100 82 d9010063616161 d81900'), 'cbor'))).toMatchObject({ offset: 11 });
  });

  it('counts what references stand for', () => {
    const bytes = Buffer.concat([hex('d901009f 791000'), Buffer.alloc(4096, 'a'), hex(`${'d81900'.repeat(999)}ff`)]);
    expect(errorOf(() => decode('cbor', bytes, { limits: { maxOutput: 1e6 } })).code).toBe('output-too-large');
  });

  // cbor2 5.4 misnumbers its strings after a `datetime` or short text beyond ASCII, and cannot read that back itself.
  it("reads cbor2's as it reads the same values without them", needs(python), () => {
    const code = `
import cbor2, random
from decimal import Decimal
random.seed(1)
def leaf(spread):
    number = random.randrange(spread)
    text = str(number).rjust(random.randrange(9), '-')
    when = cbor2.CBORTag(0, '%04d-01-15T14:30:05Z' % number)
    return random.choice([text, text, text.encode(), 2**70 + number, when, Decimal(2**70 + number) / 8, {text: 1}])
for spread, count in [(5, 60), (100, 3000)]:
    value = [leaf(spread) for _ in range(count)]
    print(cbor2.dumps(value).hex(), cbor2.dumps(value, string_referencing=True).hex())
value = ['%05d' % number for number in range(65540)] + ['00000', '65535', '65539', 'seven..', 'seven..']
print(cbor2.dumps(value).hex(), cbor2.dumps(value, string_referencing=True).hex())`;
    for (const line of run(python, ['-c', code]).toString().trimEnd().split('\n')) {
      const [plain, referenced] = line.split(' ').map(hex);
      expect(referenced).not.toEqual(plain);
      expect(toJson(referenced, 'cbor')).toBe(toJson(plain, 'cbor'));
    }
  });
});

describe("an application's tag", () => {
  const CONTENTS = [
    '5',
    '1.5',
    '"2024-01-15"',
    '"2024-01-15T14:30:05Z"',
    '{"$bytes":"AAAAAAAAAAA="}',
    '{"$bytes":"AA=="}',
    '[1,3]',
    '[1,0]',
    '{"a":1}',
    '{"$set":[1]}',
  ];

  it('is reported just when it does not come back', () => {
    const tags = [...Array(110).keys(), 256, 257, 258, 259, 1004, 1005, 55799];
    const values = tags.flatMap((tag) => CONTENTS.map((content) => `{"$tag":${tag},"$value":${content}}`));
    for (const value of values) {
      const { bytes, losses } = convert(value, 'typed-json', 'cbor');
      const comesBack = convert(bytes, 'cbor', 'typed-json').bytes.toString() === value;
      expect(Object.keys(losses).length === 0, value).toBe(comesBack);
    }
  });

  it('keeps its bytes, since a program may want exactly those', () => {
    const value = '[{"$tag":1,"$value":5}]';
    expect(convert(value, 'typed-json', 'cbor')).toEqual({ bytes: hex('81c105'), losses: { 'tag-interpreted': 1 } });
    expect(errorOf(() => convert(value, 'typed-json', 'cbor', { strict: true })).pointer).toBe('/0');
  });
});

it('reports a DateTime that will come back as a Time', () => {
  const dateTime = hex('0408553a0d4461746554696d655b0b69006903978a2569017b69006902100e660c32323939313631');
  expect(convert(dateTime, 'marshal', 'cbor').losses).toEqual({ 'class-dropped': 1 });
  expect(convert(dateTime, 'marshal', 'json').losses).toEqual({ 'time-to-string': 1 });
});

it('keeps or reports the repeated member of a set', () => {
  expect(toHex(hex('d90102820101'), 'cbor', 'cbor', { strict: true })).toBe('d90102820101');
  for (const to of ['yaml', 'marshal', 'devgrid'])
    expect(convert(hex('d90102820101'), 'cbor', to).losses).not.toEqual({});
});

describe('strings=text', () => {
  const options = { strings: 'text', strict: true } as const;

  it.each([
    ['msgpack', '81c4046e616d65c403616e74', '91c401ff'],
    ['cbor', 'a1446e616d655f4161426e74ff', '8141ff'],
  ])('reads the bytes of %s as text where they are UTF-8', (format, text, binary) => {
    expect(toJson(hex(text), format, options)).toBe('{"name":"ant"}');
    expect(decode(format, hex(text), { ...options, select: '/name' })).toBe('ant');
    expect(toHex(hex(binary), format, format, options)).toBe(binary);
  });

  it('leaves the bytes that a tag describes', () => {
    for (const bytes of ['d8184101', 'c24101']) expect(toHex(hex(bytes), 'cbor', 'cbor', options)).toBe(bytes);
  });
});
