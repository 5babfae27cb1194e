// Layouts that today's Ruby no longer writes, and irregular ones. test/interop/marshal.test.ts has the rest.
import { expect, test } from 'vitest';
import { convert, toJson } from '../../../../support/index.js';
import { dump, sized, symbol } from '../../../formats/marshal/support.js';

const UTC_PAYLOAD = '\xee\x01\x1f\xc0\0\0Px';
const LOCAL_PAYLOAD = '\xee\x01\x1f\x80\0\0Px';
const time = (payload, ...pairs) =>
  `Iu${symbol('Time')}${sized(payload)}${String.fromCharCode(5 + pairs.length)}${pairs.map(([name, value]) => symbol(name) + value).join('')}`;
const oldRational = (numerator, denominator) =>
  `o${symbol('Rational')}\x07${symbol('@denominator')}${denominator}${symbol('@numerator')}${numerator}`;
const rational = (numerator, denominator) => `U${symbol('Rational')}[\x07${numerator}${denominator}`;
const nested = (name, body) => `u${symbol(name)}${sized(`\x04\b${body}`)}`;
const decimal = (text) => `u${symbol('BigDecimal')}${sized(text)}`;
const set = (hash) => `o${symbol('Set')}\x06${symbol('@hash')}${hash}`;

/** 2460325, the day of 2024-01-15; twice that less one; and 2299161. */
const [DAY, TWICE_MIDNIGHT, ITALY] = ['i\x03\xa5\x8a%', 'i\x03I\x15K', 'i\x03\x19\x15#'];

test.each([
  ['a Time of 1.8', `u${symbol('Time')}${sized(LOCAL_PAYLOAD)}`, '2024-01-15T14:30:05Z'],
  ['a Time as seconds', `u${symbol('Time')}${sized('\x05\0\0\0\x07\0\0\0')}`, '1970-01-01T00:00:05.000007Z'],
  ['a Time with submicro alone', time(UTC_PAYLOAD, ['submicro', '"\x06x']), '2024-01-15T14:30:05.000000780Z'],
  ['a Time with a year', time(UTC_PAYLOAD, ['year', 'i\x06']), '0001-01-15T14:30:05Z'],
  [
    'a Time of old Rails',
    time(LOCAL_PAYLOAD, ['@marshal_with_utc_coercion', 'T'], ['@_zone', '"\bUTC']),
    '2024-01-15T14:30:05Z',
  ],
  ['a Date of 1.9', `U${symbol('Date')}[\b${rational(TWICE_MIDNIGHT, 'i\x07')}i\0f\f2299161`, '2024-01-15'],
  ['a Date of 1.8', nested('Date', `[\b${oldRational(TWICE_MIDNIGHT, 'i\x07')}i\0${ITALY}`), '2024-01-15'],
  ['a Date of 1.6', nested('Date', `[\x07${DAY}${ITALY}`), '2024-01-15'],
  ['a Julian Date of 1.6', nested('Date', `[\x07${DAY}F`), '2024-01-02'],
  [
    'a DateTime of 1.8',
    nested('DateTime', `[\b${rational(DAY, 'i\x06')}U;\0[\x07i\bi\r${ITALY}`),
    '2024-01-15T21:00:00+09:00',
  ],
  ['a Rational of 1.8', oldRational('i\xfa', 'i\b'), '-1/3'],
  ['a negative denominator', rational('i\x06', 'i\xf8'), '-1/3'],
  ['an old BigDecimal', decimal('0:-0.12345E3'), '-123.45'],
])('%s', (_, body, expected) => {
  expect(JSON.parse(toJson(dump(body), 'marshal', { safe: true }))).toBe(expected);
});

test.each([
  ['Time', `u${symbol('Time')}${sized('short')}`],
  ['Time', time('\xee\x3d\x1f\xc0\0\0Px')],
  ['Time', time('\xee\x01\x1f\xc0\xff\xff\x5fx')],
  ['Time', time(`${UTC_PAYLOAD}\x07\x01`)],
  ['Time', time(LOCAL_PAYLOAD, ['offset', 'i\x03\x80Q\x01'])],
  ['Time', time(LOCAL_PAYLOAD, ['offset', 'i\0'], ['offset', 'i\x06'])],
  ['Time', time(UTC_PAYLOAD, ['nano_num', 'i\x06'], ['nano_den', 'i\0'])],
  ['Time', time(UTC_PAYLOAD, ['zone', '[\0'])],
  ['Date', `U${symbol('Date')}[\vi\0${DAY}i\0i\0i\x000`],
  ['Date', `d${symbol('Date')}[\vi\0${DAY}i\0i\0i\0${ITALY}`],
  ['Date', nested('Date', `[\x07${DAY}${ITALY}0`)],
  ['Rational', rational('i\x06', 'i\0')],
  ['Rational', rational('f\x061', 'i\x06')],
  ['Rational', rational('i\x06', '0')],
  ['BigDecimal', decimal('18:1,5')],
  ['BigDecimal', decimal('9999999999:0.1e1')],
  ['Set', set('{\x06i\x06F')],
  ['Set', set('[\0')],
])('an irregular %s stays an object: %j', (className, body) => {
  expect(JSON.parse(toJson(dump(body), 'marshal')).$class).toBe(className);
});

test('sets that share one hash stay objects', () => {
  const shared = toJson(dump(`[\x07${set('{\x06i\x06T')}${set('@\x07')}`), 'marshal');
  expect(JSON.parse(shared)).toEqual(Array(2).fill({ $class: 'Set', hash: { 1: true } }));
});

test('parts may be links', () => {
  const big = 'l+\n\0\0\0\0\0\0\0\0\x01\0';
  const body = `[\b${big}${rational('i\x06', '@\x06')}U;\0@\b`;
  expect(toJson(dump(body), 'marshal')).toBe(`[${2n ** 64n},"1/${2n ** 64n}","1/${2n ** 64n}"]`);
});

test.each([
  [time(UTC_PAYLOAD, ['@note', 'T']), { 'variables-dropped': 1 }],
  [time(UTC_PAYLOAD, ['nano_num', 'i\x06'], ['nano_den', 'i\b']), { 'time-precision': 1 }],
  [time(LOCAL_PAYLOAD, ['offset', rational('i\x06', 'i\b')]), { 'time-offset-dropped': 1 }],
  [time(LOCAL_PAYLOAD, ['offset', 'i\0'], ['zone', '"\bGMT']), { 'time-zone-dropped': 1 }],
  [time(LOCAL_PAYLOAD, ['offset', 'i\0'], ['zone', '"\bUTC']), {}],
])('what a timestamp lacks is a loss: %j', (body, losses) => {
  expect(convert(dump(body), 'marshal', 'msgpack').losses).toEqual(losses);
});
