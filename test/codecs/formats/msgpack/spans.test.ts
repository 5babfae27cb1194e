// Where the readers say that each value lies, as the inspector shows it.
import { expect, test } from 'vitest';
import { inspect } from '../../../../src/index.js';
import { hex } from '../../../support/index.js';

function spans({ key, offset, length, children = [] }) {
  return [...(key === undefined ? [] : spans(key)), `${offset}+${length}`, ...children.flatMap(spans)];
}

test.each([
  ['msgpack', '93 81a161cd0100 90 d6ff00000000', '0+14 1+6 2+2 4+3 7+1 8+6'],
  [
    'msgpack',
    `dc0010${'01'.repeat(16)}`,
    `0+19 ${Array.from({ length: 16 }, (_, index) => `${3 + index}+1`).join(' ')}`,
  ],
  ['backpack', '0001 0001000161 92 d48202 d48001 05 d40500', '7+11 8+7 11+3 14+1 15+3'],
  ['devgrid', '92 d77b00000002 cc80 a161 d40000', '0+14 1+10 7+2 9+2 11+3'],
  ['soliditypack', 'd602 c50100 a161', '0+7 2+3 5+2'],
])('%s: %s', (from, text, expected) => {
  expect(spans(inspect(hex(text), { from }).tree).join(' ')).toBe(expected);
});

test.each([
  ['msgpack', '92 01 92 a161 cd01', '0+7 1+1 2+5 3+2'],
  ['devgrid', '92 01 92 a161 cd01', '0+7 1+1 2+5 3+2'],
])('%s: shows all that comes before a fault', (from, text, expected) => {
  const { tree, error } = inspect(hex(text), { from });
  expect(error).toMatchObject({ code: 'truncated', offset: 5 });
  expect(spans(tree).join(' ')).toBe(expected);
});
