// Checks that every reader must pass on damaged copies of valid documents.
import { expect } from 'vitest';
import { convert, errorOf, rethrowUnlessRefusal, SEED, seededRandom } from '../support/index.js';

/** Streams wait for more input on `truncated`, so no other code will do for a binary value that is cut short. */
export function expectTruncations(format, bytes, options = {}) {
  for (let length = 0; length < bytes.length; length++) {
    const cut = bytes.subarray(0, length);
    expect(errorOf(() => convert(cut, format, format, options)).code, cut.toString('hex')).toBe('truncated');
  }
}

/** Each mutant is refused, or gives a result that is written the same way when it is read again. */
export function expectMutantsToSettle(format, samples, rounds, options = {}) {
  const random = seededRandom(rounds + SEED - 1);
  const below = (bound) => Math.floor(random() * bound);
  const settings = { limits: { maxValues: 20_000 }, ...options };
  let accepted = 0;
  for (let round = 0; round < rounds; round++) {
    const mutant = Buffer.from(samples[below(samples.length)]);
    for (let changes = 1 + below(3); changes > 0; changes--) {
      mutant[below(mutant.length)] = random() < 0.5 ? below(256) : mutant[below(mutant.length)];
    }
    const context = `SEED=${SEED}, ${mutant.toString('hex')}`;
    let written: Buffer;
    try {
      written = convert(mutant, format, format, settings).bytes;
    } catch (error) {
      rethrowUnlessRefusal(error, context);
      continue;
    }
    accepted++;
    const again = convert(written, format, format, { ...settings, strict: true }).bytes;
    expect(again.toString('hex'), context).toBe(written.toString('hex'));
  }
  expect(accepted, `SEED=${SEED}`).toBeGreaterThan(rounds / 100);
}
