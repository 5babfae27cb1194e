import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { FrameUnmasker } from '../../../src/server/frame-unmasker.js';
import { copyGradually } from '../../../src/server/large-bytes.js';
import { Costs } from '../../../src/server/work/costs.js';
import { EventLoopShare } from '../../../src/server/work/event-loop-share.js';
import { CONVERT } from '../../../src/server/work/task.js';
import { engine, errorOf, seededRandom } from '../../support/index.js';

describe('the share of the event loop', () => {
  it('runs waiting tasks in order, and only so many in each turn', async () => {
    const share = new EventLoopShare();
    const done = [];
    share.spend(5);
    expect(share.hasRoom).toBe(false);
    for (const name of 'abcde') share.enqueue(() => share.spend(done.push(name) && 3));
    for (const expected of ['ab', 'abcd', 'abcde']) {
      await nextTurn();
      expect(done.join('')).toBe(expected);
    }
    expect(share.hasRoom).toBe(true);
  });

  it('refuses when too many wait', () => {
    const share = new EventLoopShare();
    for (let count = 0; count < 4096; count++) share.enqueue(() => share.spend(0));
    expect(errorOf(() => share.enqueue(() => undefined)).code).toBe('unavailable');
  });
});

it('learns from a slow failure, and not from a quick one', () => {
  const request = { from: engine.registry.json, to: engine.registry.json, options: engine.defaults };
  const expectedAfter = (milliseconds) => {
    const costs = new Costs();
    costs.observe(CONVERT, request, 1e6, milliseconds, false);
    return costs.expected(CONVERT, request, 1e6);
  };
  expect([expectedAfter(0), expectedAfter(12)]).toEqual([4, expect.closeTo(5)]);
});

it('copies a large body over several turns', async () => {
  const chunks = [Buffer.alloc(2_500_000, 'abc'), Buffer.from('d'), Buffer.alloc(1_000_000, 'ef')];
  const copying = copyGradually(chunks);
  expect(await Promise.race([copying, nextTurn('a turn passed')])).toBe('a turn passed');
  expect((await copying).equals(Buffer.concat(chunks))).toBe(true);
});

it('unmasks WebSocket frames of each length form, wherever the chunks are cut', () => {
  const random = seededRandom(1);
  const frames = (mask) =>
    Buffer.concat(
      [0, 5, 125, 126, 65_535, 65_536, 0, 3].flatMap((length) => {
        const [high, middle, low] = [length >> 16, (length >> 8) & 255, length & 255];
        const size =
          length < 126 ? [length] : length < 65_536 ? [126, middle, low] : [127, 0, 0, 0, 0, 0, high, middle, low];
        const payload = Buffer.alloc(length, 'payload').map((byte, at) => byte ^ mask[at % 4]);
        return [Buffer.from([0x82, size[0] | 0x80, ...size.slice(1), ...mask]), payload];
      }),
    );
  for (const longestChunk of [1, 7, 100_000]) {
    const bytes = frames([0x12, 0x34, 0x56, 0x78]);
    const unmasker = new FrameUnmasker();
    for (let at = 0, end = 0; at < bytes.length; at = end) {
      end = at + Math.ceil(random() * longestChunk);
      unmasker.unmask(bytes.subarray(at, end));
    }
    expect(bytes.equals(frames([0, 0, 0, 0]))).toBe(true);
  }
});
