import { expect, it } from 'vitest';
import { BodyBuffer } from '../../../src/http/body.js';
import { seededRandom } from '../../support/index.js';

it.each([true, false])(
  'gathers chunks of any size, with memory in step with what came (declared: %s)',
  (isDeclared) => {
    const random = seededRandom(3);
    const whole = Buffer.alloc(5_000_003, 'seventeen letters');
    const buffer = new BodyBuffer(isDeclared ? whole.length : 2 ** 31 - 1, isDeclared);
    while (buffer.length < whole.length) {
      const end = buffer.length + 1 + Math.floor(random() ** 4 * 200_000);
      buffer.append(Buffer.from(whole.subarray(buffer.length, end)));
      expect(buffer.bytes.buffer.byteLength).toBeLessThanOrEqual(16 * Math.max(buffer.length, 65_536));
    }
    expect(buffer.bytes.equals(whole)).toBe(true);
  },
);
