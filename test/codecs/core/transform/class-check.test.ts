import { expect, test } from 'vitest';
import { convert, errorOf, hex, vectors } from '../../../support/index.js';
import { dump, rewritten, sized, symbol } from '../../formats/marshal/support.js';

const OBJECT = `o${symbol('Gadget')}\0`;
const refusal = (body, options = {}) => errorOf(() => rewritten(dump(body), 'marshal', { safe: true, ...options }));

test('of the vectors, just those with other classes are refused', () => {
  const refused = vectors('marshal').filter((vector) => {
    try {
      return convert(hex(vector.hex), 'marshal', 'marshal', { safe: true }).bytes.length === 0;
    } catch (error) {
      if (error.code !== 'class-not-allowed') throw error;
      return true;
    }
  });
  expect(refused.map(({ name }) => name)).toEqual([
    'range',
    'class and module',
    'object',
    'extended object',
    'struct',
    'marshal_dump',
    '_dump',
    'array subclass',
  ]);
});

test.each([
  ['an object', OBJECT, ''],
  ['a struct', `S${symbol('Gadget')}\0`, ''],
  ['marshal_dump', `U${symbol('Gadget')}0`, ''],
  ['_dump', `u${symbol('Gadget')}\0`, ''],
  ['_dump_data', `d${symbol('Gadget')}0`, ''],
  ['a class', `[\x070c${sized('Gadget')}`, '/1'],
  ['a module', `m${sized('Gadget')}`, ''],
  ['an extension', `e${symbol('Gadget')}[\0`, ''],
  ['a subclass', `C${symbol('Gadget')}"\0`, ''],
  ['a value', `{\x06:\x06a${OBJECT}`, '/a'],
  ['a key', `{\x06${OBJECT}0`, '/(key 0)'],
  ['a default', `}\0${OBJECT}`, ''],
  ["a string's variable", `I"\0\x06:\x07@a${OBJECT}`, '/a'],
  ["a Time's variable", `Iu${symbol('Time')}\r\xee\x01\x1f\xc0\0\0Px\x06:\x07@a${OBJECT}`, '/a'],
  ["a Set's member", `o${symbol('Set')}\x06${symbol('@hash')}}\x06${OBJECT}TF`, '/hash/(key 0)'],
])('finds a class in %s, and lets it pass by name', (_, body, pointer) => {
  const message = expect.stringContaining('"Gadget"');
  expect(refusal(body)).toMatchObject({ code: 'class-not-allowed', status: 422, pointer, message });
  expect(refusal(body, { safe: false, allowClass: ['Other'] }).code).toBe('class-not-allowed');
  expect(rewritten(dump(body), 'marshal', { allowClass: ['Gadget'] })).toBe(body);
});

test.each([
  `o${symbol('Time')}\0`,
  `c${sized('Time')}`,
  `e${symbol('Set')}[\0`,
  `C${symbol('Hash')}[\0`,
  `C${symbol('ActiveSupport::SafeBuffer')}{\0`,
  `C${symbol('ActiveSupport::HashWithIndifferentAccess')}"\0`,
  `U${symbol('ActiveSupport::TimeWithZone')}[\b000`,
  `U${symbol('Rational')}[\x07"\0i\x06`,
  `UI${symbol('Rational')}\x06${symbol('encoding')}"${sized('UTF-16LE')}[\x07i\x06i\x07`,
])('the name of a value class alone is not enough: %j', (body) => {
  expect(refusal(body).code).toBe('class-not-allowed');
});

test.each(['Date', 'DateTime'])('the stream inside an old %s must be a date, even if the class is allowed', (name) => {
  for (const inner of [OBJECT, `[\b${OBJECT}i\0i\0`, `[\bi\0i\0I"\0\x06:\x07@a${OBJECT}`]) {
    const error = refusal(`u${symbol(name)}${sized(`\x04\b${inner}`)}`, { allowClass: [name] });
    expect(error.message).toContain(`"${name}" is allowed only in its regular shape`);
  }
});

test('what select leaves out is checked too', () => {
  expect(refusal(`[\x070${OBJECT}`, { select: '/0' }).pointer).toBe('/1');
});
