import { decode, Encoder, encode } from 'cbor-x';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, hex, run, toJson } from '../support/index.js';
import { needs, pythonPeer } from '../support/needs.js';

const python = pythonPeer('cbor2');
const generated = JSON.stringify(fc.sample(fc.jsonValue({ stringUnit: 'grapheme' }), { seed: 1, numRuns: 300 }));

const PRELUDE = `
import sys, json, cbor2
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
row = [1]
values = [
    2**70, -2**64, 1.0, b'\\x00\\xff', 'é😀', {1: 'a', (1, 2): None}, {7}, Decimal('19.990'), Fraction(-1, 3),
    datetime(2024, 1, 15, 14, 30, 0, 120000, timezone.utc), cbor2.CBORTag(99, 'x'), cbor2.undefined, row, row,
]
`;
const VALUES_JSON =
  '[1180591620717411303424,-18446744073709551616,1.0,"AP8=","é😀",{"1":"a","[1,2]":null},[7],"19.990","-1/3",' +
  '"2024-01-15T14:30:00.120Z",{"$tag":99,"$value":"x"},null,[1],[1]]';

describe('cbor2', needs(python), () => {
  const runPython = (code, input?) => run(python, ['-c', PRELUDE + code], input);

  it.each(['', 'canonical=True', 'datetime_as_timestamp=True'])(
    'is read, and returned byte for byte (%s)',
    (options) => {
      const bytes = runPython(`sys.stdout.buffer.write(cbor2.dumps(values, ${options}))`);
      expect(toJson(bytes, 'cbor')).toBe(VALUES_JSON);
      expect(convert(bytes, 'cbor', 'cbor', { strict: true }).bytes).toEqual(bytes);
    },
  );

  it('keeps shared and cyclic values', () => {
    const bytes = runPython(`
del values[5]
values.append(values)
sys.stdout.buffer.write(cbor2.dumps(values, value_sharing=True))`);
    const check = `
del values[5]
got = cbor2.loads(sys.stdin.buffer.read())
print(got[:-1] == values, got[-1] is got, got[-2] is got[-3])`;
    expect(runPython(check, convert(bytes, 'cbor', 'cbor', { strict: true }).bytes).toString()).toBe(
      'True True True\n',
    );
  });

  it('reads MessagePack timestamps as times', () => {
    const { bytes } = convert(hex('92 d6ff65a54168 d7ff1c9c380065a54168'), 'msgpack', 'cbor', { strict: true });
    expect(runPython('print(*cbor2.loads(sys.stdin.buffer.read()), sep=",")', bytes).toString()).toBe(
      '2024-01-15 14:30:00+00:00,2024-01-15 14:30:00.120000+00:00\n',
    );
  });

  it('writes generated JSON just as we do, and reads it', () => {
    const { bytes } = convert(generated, 'json', 'cbor');
    const theirs = runPython('sys.stdout.buffer.write(cbor2.dumps(json.load(sys.stdin)))', generated);
    expect(bytes.equals(theirs)).toBe(true);
    expect(canonicalJson(toJson(theirs, 'cbor'))).toBe(canonicalJson(generated));
  });
});

describe('cbor-x', () => {
  it('writes what we read, and reads what we write', () => {
    const value = {
      big: 2n ** 70n,
      at: new Date(1705329000120),
      set: new Set([1]),
      map: new Map([['a', 1]]),
      numbered: new Map([[1, 2]]),
      bytes: new Uint8Array([1, 2]),
      floats: new Float32Array([1.5]),
    };
    const bytes = encode(value);
    expect(toJson(bytes, 'cbor')).toBe(
      '{"big":1180591620717411303424,"at":"2024-01-15T14:30:00.120Z","set":[1],"map":{"a":1},"numbered":{"1":2},' +
        '"bytes":"AQI=","floats":[1.5]}',
    );
    expect(decode(convert(bytes, 'cbor', 'cbor', { strict: true }).bytes)).toEqual(value);
  });

  it('shares references', () => {
    const encoder = new Encoder({ structuredClone: true, useRecords: false });
    const value = { row: [1], again: [], self: {} };
    Object.assign(value, { again: value.row, self: value });
    const got = encoder.decode(convert(encoder.encode(value), 'cbor', 'cbor', { strict: true }).bytes);
    expect(got.again).toBe(got.row);
    expect(got.self).toBe(got);
  });
});
