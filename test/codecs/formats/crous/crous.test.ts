import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, engine, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const cases = vectors('crous');
const FLUX = '464c55580100';
const bytesOf = (name) => hex(cases.find((vector) => vector.name === name).hex);

describe('crous vectors', () => {
  it.each(cases)('$name', ({ name, hex: bytes, json, exact }) => {
    if (json !== undefined) expect(canonicalJson(toJson(hex(bytes), 'crous'))).toBe(canonicalJson(json));
    if (exact) expect(toHex(json, 'json', 'crous', { strict: true })).toBe(bytes);
    if (!name.startsWith('legacy')) expect(toHex(hex(bytes), 'crous', 'crous', { strict: true })).toBe(bytes);
    expect(engine.detect(hex(bytes), engine.defaults).name).toBe('crous');
  });

  it('keeps application tags', () => {
    expect(toJson(bytesOf('tagged-dict'), 'crous')).toBe('{"$tag":100,"$value":{"x":10,"y":-20}}');
    expect(toJson(bytesOf('tagged-two-byte-tag'), 'crous')).toBe('[{"$tag":128,"$value":"7"}]');
  });

  it('calls every cut truncated', () => {
    for (const vector of cases) if (vector.hex.length < 160) expectTruncations('crous', hex(vector.hex));
  });

  it('survives mutations', () => {
    expectMutantsToSettle(
      'crous',
      cases.map((vector) => hex(vector.hex)),
      3000,
    );
  });
});

describe('crous', () => {
  it.each([
    ['43524f550200 0a5a 0801 11', '[1]'],
    ['43524f550200 0a64 00', '{"$tag":100,"$value":null}'],
    [`${FLUX} 038000`, '0'],
    [`${FLUX} 0803 0161 00 095f5f70726f746f5f5f 02 0161 01`, '{"a":false,"__proto__":true}'],
  ])('reads %s', (bytes, json) => {
    expect(toJson(hex(bytes), 'crous')).toBe(json);
  });

  it.each([
    ['464c5559010000', 'malformed', 0],
    ['464c5558020000', 'unsupported-version', 4],
    [`${FLUX} 10`, 'malformed', 6],
    [`${FLUX} 0501ff`, 'malformed', 8],
    [`${FLUX} 0801 01ff 00`, 'malformed', 9],
    [`${FLUX} 03ffffffffffffffffff02`, 'malformed', 7],
    [`${FLUX} 09da80808010 0700`, 'malformed', 6],
    [`${FLUX} 095a 050161`, 'malformed', 6],
    ['43524f550200 0901 11 00', 'malformed', 8],
    [`${FLUX} 07ffffffff03`, 'truncated', 12],
    [`${FLUX} 00 00`, 'trailing-bytes', 7],
  ])('refuses %s', (bytes, code, offset) => {
    expect(errorOf(() => toJson(hex(bytes), 'crous'))).toMatchObject({ code, offset });
  });

  it('keeps the sign of zero, and lowers what it lacks', () => {
    expect(toHex('-0.0', 'json', 'crous')).toBe(`${FLUX}040000000000000080`);
    const { bytes, losses } = convert(hex('83 c100 d85a01 a10102'), 'cbor', 'crous');
    expect(toJson(bytes, 'crous')).toBe('["1970-01-01T00:00:00Z",{"$tag":90,"$value":1},{"1":2}]');
    expect(losses).toEqual({ 'time-to-string': 1, 'tag-to-map': 1, 'key-to-string': 1 });
  });

  it.each([
    ['811b8000000000000000', 'unrepresentable'],
    ['d81c81d81d00', 'cycle'],
    [`${'81'.repeat(256)}00`, 'too-deep'],
    [`${'81'.repeat(254)}d901028100`, 'too-deep'],
  ])('does not write the CBOR %s', (bytes, code) => {
    expect(errorOf(() => convert(hex(bytes), 'cbor', 'crous'))).toMatchObject({
      code,
      pointer: expect.stringMatching(/^\/0/),
    });
  });

  it('writes an empty container at the deepest level', () => {
    for (const bytes of [`${'81'.repeat(255)}80`, `${'81'.repeat(254)}d9010280`]) {
      expect(toHex(convert(hex(bytes), 'cbor', 'crous').bytes, 'crous', 'cbor')).toBe(bytes);
    }
  });
});
