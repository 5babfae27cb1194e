import { describe, expect, test } from 'vitest';
import { Job } from '../../../../codecs/core/engine/job.js';
import { Flag, Kind, Spelling } from '../../../../codecs/core/tape/layout.js';
import { marshal } from '../../../../codecs/formats/marshal/format.js';
import { engine, errorOf, hex } from '../../../support/index.js';
import { rewritten } from './support.js';

/** The body of the dump of a tape that only an edited lossless format could give. */
function written(build) {
  return new Job(engine.registry.json, engine.defaults, undefined).run((job) => {
    const tape = job.newTape();
    build(tape);
    tape.closeFilled(0);
    const output = job.newOutput();
    marshal.write(tape, 0, output, job);
    return output.finish().toString('latin1', 2);
  });
}

function spelled(tape, addLeaf, text, spelling = Spelling.MARSHAL) {
  tape.open(Kind.SPELLED, spelling);
  addLeaf();
  tape.addText(text, Kind.BYTES);
  tape.close();
}

describe('links as Ruby makes them', () => {
  test('repeated keys and floats are linked, and equal string values are not', () => {
    expect(rewritten('[{"a":1.5},{"a":1.5},"a",-0.0,-0.0,1e300,1e300]', 'json')).toBe(
      '[\f{\x06I"\x06a\x06:\x06ETf\b1.5{\x06@\x07@\bI"\x06a\x06;\0Tf\x07-0f\x07-0f\n1e300f\n1e300',
    );
  });

  test('keys=symbol', () => {
    expect(rewritten('[{"a":"a"},{"a":1}]', 'json', { keys: 'symbol' })).toBe(
      '[\x07{\x06:\x06aI"\x06a\x06:\x06ET{\x06;\0i\x06',
    );
  });

  test('a 32-bit float is the double of the same value', () => {
    expect(rewritten(hex('ca 3dcccccd'), 'msgpack')).toBe('f\x180.10000000149011612');
  });

  test('equal keys of a hash that compares by identity stay apart', () => {
    const body = written((tape) => {
      tape.open(Kind.SUBCLASS, 0, 2);
      tape.addText('Hash', Kind.SYMBOL);
      tape.open(Kind.MAP, 0, 4);
      for (let child = 0; child < 4; child++) tape.addText('a', Kind.BYTES);
    });
    expect(body).toBe(`C:\tHash{\x07${'"\x06a'.repeat(4)}`);
  });
});

describe('tapes that Ruby never gives', () => {
  test.each([
    ['still means the float', 100, '100', Spelling.MARSHAL, 'f\b100'],
    ['means another float', 2.5, '100', Spelling.MARSHAL, 'f\b2.5'],
    ['means the other zero', -0, '0.0', Spelling.MARSHAL, 'f\x07-0'],
    ['is no number', Number.NaN, 'junk', Spelling.MARSHAL, 'f\bnan'],
    ["is another format's", 100, '100', Spelling.CBOR, 'f\b1e2'],
  ])('a spelling that %s', (_, value, text, spelling, expected) => {
    expect(written((tape) => spelled(tape, () => tape.addFloat(value), text, spelling))).toBe(expected);
  });

  test('a spelling on any other leaf is passed over', () => {
    const body = written((tape) => {
      tape.open(Kind.ARRAY, 0, 4);
      spelled(tape, () => tape.addText('a'), '1');
      spelled(tape, () => tape.addInteger(2n ** 64n), '1');
      spelled(tape, () => tape.addInteger(1), '1');
      tape.addReference(4);
    });
    expect(body).toBe('[\tI"\x06a\x06:\x06ETl+\n\0\0\0\0\0\0\0\0\x01\0i\x06@\x07');
  });

  test('a reference to a value without identity is a copy', () => {
    const body = written((tape) => {
      tape.open(Kind.ARRAY, 0, 8);
      tape.addNull();
      tape.addInteger(1);
      tape.addText('a', Kind.SYMBOL);
      tape.addInteger(2 ** 30);
      for (const slot of [1, 2, 3, 4]) tape.addReference(slot);
    });
    expect(body).toBe('[\r0i\x06:\x06al+\x07\0\0\0@0i\x06;\0@\x06');
  });

  test('a first occurrence that is flagged as a repeat can still be linked to', () => {
    const body = written((tape) => {
      tape.open(Kind.ARRAY, 0, 2);
      tape.addFloat(1.5);
      tape.flag(1, Flag.UNLINKED);
      tape.addFloat(1.5);
    });
    expect(body).toBe('[\x07f\b1.5@\x06');
  });

  test.each([
    [Kind.SUBCLASS, (tape) => tape.addInteger(1)],
    [Kind.SUBCLASS, (tape) => tape.addText('A', Kind.CLASS)],
    [Kind.EXTENDED, (tape) => tape.addText('a', Kind.SYMBOL)],
    [Kind.EXTENDED, (tape) => tape.addFloat(1.5)],
  ])('annotation %i on a value that cannot have it is refused with its pointer', (kind, addValue) => {
    const error = errorOf(() =>
      written((tape) => {
        tape.open(Kind.ARRAY, 0, 2);
        tape.addNull();
        tape.open(kind, 0, 2);
        tape.addText('A', Kind.SYMBOL);
        addValue(tape);
      }),
    );
    expect(error).toMatchObject({ code: 'unrepresentable', pointer: '/1' });
  });

  test('a dump that its own variables refer to is refused', () => {
    const error = errorOf(() =>
      written((tape) => {
        tape.open(Kind.VARIABLES, 0, 3);
        tape.open(Kind.DUMPED_BYTES);
        tape.addText('A', Kind.SYMBOL);
        tape.addText('', Kind.BYTES);
        tape.close();
        tape.addText('@me', Kind.SYMBOL);
        tape.addReference(0);
      }),
    );
    expect(error).toMatchObject({ code: 'cycle', pointer: '/me' });
  });
});
