// Every format, on truncated and mutated documents: a value or a refusal, and never a large allocation.
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { convert, decode, inspect } from '../../src/index.js';
import { selfDescribing } from '../support/formats.js';
import { BUG_CODES, engine, rethrowUnlessRefusal, SEED, seededRandom } from '../support/index.js';
import { mutated, samplesOf } from '../support/mutants.js';

const MUTATIONS = Number(process.env.MUTATIONS ?? 1500);
const LIMITS = { maxValues: 200_000, maxOutput: 4_000_000 };
/** Room for a few tapes and an output at LIMITS, in memory that grows by doubling. */
const MOST_MEMORY = 32 * 2 ** 20;

/** Runs the action, and returns its result, or undefined if the input is refused. */
function survive(bytes, action) {
  try {
    return action();
  } catch (error) {
    rethrowUnlessRefusal(error, `On ${bytes.toString('hex')}`);
    return undefined;
  }
}

/** Returns a function that gives the size of the largest WebAssembly memory that has grown since this call. */
function watchMemory() {
  const grow = vi.spyOn(WebAssembly.Memory.prototype, 'grow');
  return () => Math.max(0, ...grow.mock.contexts.map(({ buffer }) => buffer.byteLength));
}

// Most of these inputs are refused, and mapping each error's stack to the sources would take most of the time.
beforeAll(() => {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 1;
  return () => Object.assign(Error, { stackTraceLimit });
});
afterEach(() => vi.restoreAllMocks());

describe.each(engine.registry.formats)('$name', ({ name: from, text }) => {
  it('survives every truncation, and a binary one is never taken for a whole', () => {
    const largestMemory = watchMemory();
    for (const { bytes, options } of samplesOf(from)) {
      const read = (input) => survive(input, () => convert(input, { from, to: 'tagged', ...options }));
      const isWhole = read(bytes) !== undefined;
      for (let length = 0; length < bytes.length; length += from === 'yaml' ? 7 : 1) {
        const cut = bytes.subarray(0, length);
        const result = read(cut);
        // tlpack's checksum is optional, so a document without it is whole.
        if (isWhole && !text && from !== 'tlpack') expect(result, cut.toString('hex')).toBeUndefined();
      }
    }
    expect(largestMemory()).toBeLessThanOrEqual(MOST_MEMORY);
  });

  it(`survives mutations, and what it accepts is written so that it reads again (SEED=${SEED})`, () => {
    const random = seededRandom(SEED);
    const samples = samplesOf(from);
    const rounds = from === 'yaml' ? MUTATIONS / 4 : MUTATIONS;
    const largestMemory = watchMemory();
    let accepted = 0;
    for (let round = 0; round < rounds; round++) {
      const sample = samples[round % samples.length];
      const bytes = mutated(sample.bytes, random);
      const options = { ...sample.options, limits: LIMITS };
      const to = selfDescribing[Math.floor(random() * selfDescribing.length)];
      const context = `${bytes.toString('hex')} to ${to}`;
      const buffersBefore = process.memoryUsage().arrayBuffers;

      const result = survive(bytes, () => convert(bytes, { from, to, ...options }));
      survive(bytes, () => decode(from, bytes, options));
      if (round % 50 === 0) {
        const { error, formats = [] } = JSON.parse(
          JSON.stringify(survive(bytes, () => inspect(bytes, { from, ...options })) ?? {}),
        );
        for (const problem of [error, ...formats.map((format) => format.error)]) {
          expect(BUG_CODES, context).not.toContain(problem?.code);
        }
      }
      const allocated = Math.max(largestMemory(), process.memoryUsage().arrayBuffers - buffersBefore);
      expect(allocated, context).toBeLessThanOrEqual(MOST_MEMORY);

      if (result === undefined) continue;
      accepted++;
      expect(() => convert(result.bytes, { from: to, to: 'tagged' }), context).not.toThrow();
    }
    // Mutants that all fail at the first byte would test nothing.
    expect(accepted).toBeGreaterThan(rounds / 20);
  });
});

it('would notice a large allocation', () => {
  const largestMemory = watchMemory();
  convert(`"${'a'.repeat(MOST_MEMORY - 2)}"`, { from: 'json', to: 'msgpack' });
  expect(largestMemory()).toBeGreaterThan(MOST_MEMORY);
});
