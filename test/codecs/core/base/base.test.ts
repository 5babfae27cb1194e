import { isUtf8 } from 'node:buffer';
import { expect, it } from 'vitest';
import { formatDecimal, parseDecimal } from '../../../../codecs/core/base/decimal.js';
import { formatTime, parseTime, timeFromMilliseconds } from '../../../../codecs/core/base/time.js';
import { compileKernels, Workspace } from '../../../../codecs/core/tape/workspace.js';
import { seededRandom } from '../../../support/index.js';

it('prints and reads times as Date does', () => {
  const random = seededRandom(1);
  for (let round = 0; round < 20_000; round++) {
    const milliseconds = Math.floor(random() * 315e12) - 62e12;
    const time = timeFromMilliseconds(milliseconds);
    const text = new Date(milliseconds).toISOString();
    expect(formatTime(time)).toBe(text.replace('.000', ''));
    expect(parseTime(text)).toEqual(time);
  }
});

it('prints and reads the furthest times of 64 bits', () => {
  for (const seconds of [2n ** 63n - 1n, -(2n ** 63n)]) {
    const time = { seconds, nanoseconds: 1, offset: undefined };
    expect(parseTime(formatTime(time))).toEqual(time);
  }
});

it.each(['2023-02-29T00:00:00Z', '2024-01-15T24:00:00Z', '2024-01-15T10:00:00', '2024-01-15T10:00:00.0000000001Z'])(
  'takes %s for no time',
  (text) => {
    expect(parseTime(text)).toBeUndefined();
  },
);

it.each(['0', '-0.0', '19.990', '0.001', '15e3', '1e-900'])('keeps the scale of the decimal %s', (text) => {
  expect(formatDecimal(parseDecimal(text))).toBe(text);
});

it('validates UTF-8 as Node does, at every vector boundary', () => {
  const workspace = new Workspace(compileKernels(false));
  const random = seededRandom(2);
  const edges = [
    0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4,
    0xf5, 0xff,
  ];
  const wrong = [];
  let valid = 0;
  for (let round = 0; round < 300_000; round++) {
    const tail = Array.from({ length: 1 + (round % 5) }, () => edges[Math.floor(random() * edges.length)]);
    const bytes = Buffer.from([...Buffer.alloc(Math.floor(random() * 34), 'a'), ...tail]);
    workspace.reset();
    const address = workspace.storeBytes(bytes);
    if (isUtf8(bytes)) valid++;
    if (workspace.isUtf8(address, bytes.length) !== isUtf8(bytes)) wrong.push(bytes.toString('hex'));
  }
  expect(wrong).toEqual([]);
  expect(valid).toBeGreaterThan(1000);
});
