import Long from 'long';
import { expect, test } from 'vitest';
import * as polywire from '../../../../src/index.js';
import { rethrowUnlessRefusal, seededRandom } from '../../../support/index.js';

const { convert, decode, encode, EncodedString, Float, RubyAnnotated, RubyObject, RubySymbol } = polywire;

const shared = { same: true };
const EVERY_KIND = [
  [null, undefined, true, 1, 5n, 2n ** 63n, -(10n ** 30n), Long.fromInt(7), Long.UONE, 'é', ''],
  [new Float(1), new Float(0.1, 32), new Float(Number.NaN), new polywire.Timestamp(-5, 1, -3600)],
  [Buffer.of(1), Float64Array.of(0.5), BigUint64Array.of(1n), new polywire.Extension(-3, Buffer.of(2))],
  [new polywire.CalendarDate('2024-02-29'), new polywire.Decimal('19.90'), new polywire.Rational('-1/3')],
  [new polywire.EthereumBytes(`0x${'ab'.repeat(20)}`), new polywire.SimpleValue(16), new polywire.Tagged('t', shared)],
  [new polywire.RawRegexp('a', 'gu', 'javascript'), new polywire.RawRegexp(Buffer.from('a'), 'xn')],
  [new EncodedString(Buffer.of(0xe9), 'ISO-8859-1'), new EncodedString(Buffer.of(0xff), '', true)],
  [new Map([[[1], new Set([RubySymbol.for('a'), shared])]]), new Map([['a', 1]]), { 1: 1, a: {} }],
  [
    new RubyObject('A', { '@a': 1, b: 2 }),
    new polywire.RubyStruct('B', { c: 3 }),
    new polywire.RubyClass('C', 'module'),
  ],
  [new polywire.RubyDump('D', [1], '_dump_data'), new polywire.RubyBytes('E', 'text')],
  new RubyAnnotated(new RubyAnnotated(new RubyAnnotated({}, { default: 0 }), { subclass: 'F' }), { module: 'G' }),
  new RubyAnnotated('text', { variables: { '@tag': shared } }),
];
const EXACT = { exact: true, strict: true };

test.each(['tagged', 'typed-json'])('every class comes back through %s', (format) => {
  expect(decode(format, encode(format, EVERY_KIND, EXACT), EXACT)).toStrictEqual(EVERY_KIND);
});

test("each class's toJSON is its plain JSON", () => {
  const classes = EVERY_KIND.flat().filter((value) => value?.toJSON && !Buffer.isBuffer(value));
  for (const value of classes.filter((each) => !Number.isNaN(each.value))) {
    expect(JSON.parse(JSON.stringify(value))).toEqual(JSON.parse(encode('json', value).toString()));
  }
});

test.each(['tagged', 'marshal', 'cbor', 'msgpack'])(
  'damaged %s decodes to a value that encodes, or to our error',
  (to) => {
    const random = seededRandom(4);
    // MessagePack refuses the largest integer.
    const values = EVERY_KIND.slice(to === 'msgpack' ? 1 : 0);
    const source = encode('tagged', [values, new TypeError('bad'), /a/i], { stacks: false });
    const { bytes } = convert(source, { from: 'tagged', to });
    let decoded = 0;
    for (let round = 0; round < 800; round++) {
      const damaged = Buffer.from(bytes);
      damaged[Math.floor(random() * damaged.length)] = Math.floor(random() * (round % 4 < 2 ? 256 : 64));
      try {
        encode('tagged', decode(to, damaged, { exact: round % 2 === 0 }));
        decoded++;
      } catch (error) {
        rethrowUnlessRefusal(error, damaged.toString('hex'));
      }
    }
    expect(decoded).toBeGreaterThan(80);
  },
);
