import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const cases = vectors('ebjs');
const custom = { ebjs: { constants: [1001], types: { 1005: ['string', 'date', 'boolean'], 99: ['value', 'array'] } } };

/** What the notes of the vectors without `json` describe. */
const DESCRIBED = {
  'invalid date': 'null',
  'wider typed arrays': '[[1,65535],[4294967295],[-1,2],[-300],[-70000],[1.5,-2.0]]',
  'Float64Array with label 30': '[1.5,0.1]',
  blob: '{"$tag":"Blob","$value":{"type":"text/plain","bytes":"aGkgdGhlcmU="}}',
  'file list':
    '{"$tag":"FileList","$value":[{"name":"t.csv","lastModified":1700000000000.0,"type":"text/csv","bytes":"YSxi"}]}',
  'map with object key': '{"{\\"x\\":1}":"v"}',
  'custom constant': '[{"$tag":1001,"$value":null},1]',
  'custom label': '{"$tag":1005,"$value":["Ada","1990-12-10T00:00:00Z",true]}',
};
/** These lose something, or have byte arrays that come back as Buffers. */
const REWRITTEN = [
  'invalid date',
  'regexp with all flags and lastIndex',
  'byte containers',
  'shared after extra types and an earlier reference',
];

describe('ebjs vectors', () => {
  it.each(cases)('$name', ({ name, hex: bytes, json = DESCRIBED[name], exact, cyclic }) => {
    const written = convert(hex(bytes), 'ebjs', 'ebjs', custom).bytes;
    for (const message of [hex(bytes), written]) {
      if (cyclic) expect(errorOf(() => toJson(message, 'ebjs')).code).toBe('cycle');
      else expect(canonicalJson(toJson(message, 'ebjs', custom))).toBe(canonicalJson(json));
    }
    if (exact) expect(toHex(json, 'json', 'ebjs', { strict: true })).toBe(bytes);
    if (!REWRITTEN.includes(name)) expect(written.toString('hex')).toBe(bytes);
  });

  it('calls every cut truncated', () => {
    for (const vector of cases) if (vector.hex.length < 160) expectTruncations('ebjs', hex(vector.hex), custom);
  });

  it('survives mutations', () => {
    expectMutantsToSettle(
      'ebjs',
      cases.map((vector) => hex(vector.hex)),
      4000,
      custom,
    );
  });
});

describe('ebjs', () => {
  it.each([
    ['a Map whose first value is its second key', '4802 030161 0500 02 0007 0101', 'd90103a26161d81c80d81d0001'],
    ['a Map that is its own value', '4802 0101 0102 02 0000 06', 'd81cd90103a201d81d0002f6'],
  ])('pairs %s', (_, bytes, cbor) => {
    expect(toHex(hex(cbor), 'cbor', 'ebjs')).toBe(bytes.replaceAll(' ', ''));
    expect(toHex(convert(hex(bytes), 'ebjs', 'tagged').bytes, 'tagged', 'ebjs')).toBe(bytes.replaceAll(' ', ''));
  });

  it.each([
    ['an open blob', '20 00 00 00', 7],
    ['a closed blob', '20 00 01', 6],
    ['a file', '21 00 00 00 00 00', 11],
    ['a list of an open and a closed file', '22 02 0000000000 00000001', 22],
    ['a constant', 'fee903', 2],
    ['a custom type', '63 06 01 06', 8],
  ])('counts the slots of %s', (_, bytes, slots) => {
    const message = hex(`0503 ${bytes} 0500 00${(3 + slots).toString(16).padStart(2, '0')}`);
    expect(toJson(message, 'ebjs', { ...custom, select: '/2' })).toBe('[]');
    expect(convert(message, 'ebjs', 'ebjs', custom).bytes).toEqual(message);
  });

  it('keeps floats apart from integers', () => {
    expect(toHex('[1,1.0,-0.0]', 'json', 'ebjs', { strict: true })).toBe('0503010101f90000803f01f900000080');
    expect(convert('4294967296', 'json', 'ebjs')).toEqual({
      bytes: hex('01f90000804f'),
      losses: { 'integer-to-float': 1 },
    });
    expect(errorOf(() => convert('[9007199254740993]', 'json', 'ebjs'))).toMatchObject({ status: 422, pointer: '/0' });
  });

  it('reports an invalid date and a lastIndex', () => {
    expect(convert(hex('0502 0bf90000c07f 0c00016103'), 'ebjs', 'ebjs').losses).toEqual({
      'invalid-date-to-null': 1,
      'regexp-flags-dropped': 1,
    });
  });

  it.each([
    ['050114', 2, 'Promise, needs a live connection'],
    ['3c', 0, 'Lock'],
    ['fee903', 0, 'label 1001 is unknown'],
    ['f90000c03f', 0, 'label 1.5'],
    ['05010001', 2, 'slot 1'],
    ['0000', 0, 'slot 0'],
    ['05fcff', 1, '-1 is no count'],
    ['03f90000003f', 1, '0.5 is no count'],
    ['480106020606', 3, '1 keys but 2 values'],
    ['0301ff', 2, 'UTF-8'],
    ['180100', 0, 'Uint16Array'],
    ['0c200000', 0, 'flags'],
  ])('refuses %s', (bytes, offset, cause) => {
    const error = errorOf(() => toJson(hex(bytes), 'ebjs'));
    expect(error).toMatchObject({ code: 'malformed', offset, message: expect.stringContaining(cause) });
  });

  it('refuses references that double 40 times', () => {
    const references = Array.from(
      { length: 40 },
      (_, level) => `00${(3 * (40 - level)).toString(16).padStart(2, '0')}`,
    );
    expect(errorOf(() => toJson(hex(`${'0502'.repeat(40)}0500${references.join('')}`), 'ebjs')).code).toBe(
      'too-many-values',
    );
  });

  it('writes a tag as a custom label only if it is declared, and fits', () => {
    expect(convert(hex('d903e9f6'), 'cbor', 'ebjs').losses).toEqual({ 'tag-to-map': 1 });
    expect(toHex(hex('d903e9f6'), 'cbor', 'ebjs', custom)).toBe('fee903');
    expect(errorOf(() => convert(hex('d903ed83616101f5'), 'cbor', 'ebjs', custom))).toMatchObject({
      code: 'schema-mismatch',
      pointer: '/$value/1',
    });
  });

  it.each([{ constants: [3] }, { constants: 5 }, { types: { 100: ['text'] } }, { labels: {} }])(
    'refuses the settings %j',
    (ebjs) => {
      expect(errorOf(() => toJson(hex('06'), 'ebjs', { ebjs })).code).toBe('invalid-option');
    },
  );
});
