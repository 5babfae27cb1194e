// Checks every writer kernel against the slack rule of codecs/core/tape/kernel/output.ts. The output here grows by
// exactly what a kernel asks for, which is the least that the rule allows, and guard bytes follow the padding.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { PADDING, Register } from '../../../../codecs/core/tape/layout.js';
import { Output } from '../../../../codecs/core/tape/output.js';
import { convert, hex } from '../../../support/index.js';

const GUARD = 0xa5;
const GUARD_BYTES = 128;
const CAPACITY = 1 << 20;

/** Returns the number of kernel runs so far, and a list that collects each breach of the rule. */
function watchKernels() {
  const seen = { runs: 0, breaches: [] as string[] };
  const { beginKernel, endKernel } = Output.prototype;
  const guardOf = ({ workspace }: Output) => {
    const start = workspace.register(Register.OUTPUT_END) + PADDING;
    return workspace.bytes.subarray(start, start + GUARD_BYTES);
  };
  const endAt = (output: Output, address: number) => {
    output.workspace.setRegister(Register.OUTPUT_END, address);
    guardOf(output).fill(GUARD);
  };
  const checkGuard = (output: Output) => {
    if (guardOf(output).some((byte) => byte !== GUARD)) seen.breaches.push('a store beyond the padding');
  };
  vi.spyOn(Output.prototype, 'beginKernel').mockImplementation(function (this: Output) {
    seen.runs++;
    this.claim(CAPACITY);
    this.length -= CAPACITY;
    beginKernel.call(this);
    endAt(this, this.base + this.length);
  });
  vi.spyOn(Output.prototype, 'growForKernel').mockImplementation(function (this: Output, position, needed) {
    checkGuard(this);
    endAt(this, position + needed);
    return position;
  });
  vi.spyOn(Output.prototype, 'endKernel').mockImplementation(function (this: Output) {
    checkGuard(this);
    if (this.workspace.register(Register.OUTPUT_POSITION) > this.workspace.register(Register.OUTPUT_END)) {
      seen.breaches.push('a kernel that ends in the padding');
    }
    endKernel.call(this);
  });
  return seen;
}

const many = <Item>(count: number, item: (index: number) => Item) => Array.from({ length: count }, (_, i) => item(i));

const INTEGERS = `[-2147483648,18446744073709551615,${many(300, (i) => 7 ** (i % 19))}]`;
const TEXTS = JSON.stringify([
  many(70, (i) => 'x'.repeat(i)),
  many(70, (i) => '\u0001'.repeat(i)),
  many(200, (i) => `é${i}`),
  Object.fromEntries(many(200, (i) => [`key${i}`, [null, true, {}]])),
  many(200, (i) => ({ id: i, name: 'y'.repeat(300) })),
]);
const NESTED = `${'['.repeat(100)}${']'.repeat(100)}`;
const FLOATS = `[-1.2345678901234567e-300,-0.0000012345678901234567,-1.2345678901234567e20,${many(300, (i) => Math.sin(i + 1))}]`;
const BIG_INTEGERS = `[${many(40, (i) => `-${'9'.repeat(20 + i * 5)}`)}]`;
/** A string in Shift_JIS that is extended with the same module 100 times. */
const PREFIXES = hex(`0408 49 653a064d ${'653b00'.repeat(99)} 220693 06 3a0d656e636f64696e67 220e53686966745f4a4953`);

afterEach(() => vi.restoreAllMocks());

function expectWithinSlack(input: string | Buffer, from: string, to: string, options = {}) {
  const expected = convert(input, from, to, options).bytes;
  const seen = watchKernels();
  const { bytes } = convert(input, from, to, options);
  vi.restoreAllMocks();
  expect(seen.runs).toBeGreaterThan(0);
  expect(seen.breaches).toEqual([]);
  expect(bytes.equals(expected)).toBe(true);
}

describe('writer kernels stay within the slack rule', () => {
  const formats = ['json', 'msgpack', 'marshal', 'tagged', 'backpack', 'devgrid', 'soliditypack'];

  it.each(formats)('%s: integers, strings and containers', (format) => {
    for (const json of [INTEGERS, TEXTS, NESTED]) expectWithinSlack(json, 'json', format);
  });

  it.each(formats.filter((format) => format !== 'soliditypack'))('%s: floats', (format) => {
    expectWithinSlack(FLOATS, 'json', format);
  });

  it.each(['json', 'marshal', 'tagged', 'devgrid'])('%s: big integers', (format) => {
    expectWithinSlack(BIG_INTEGERS, 'json', format);
  });

  it('json: indentation', () => {
    for (const json of [TEXTS, NESTED, FLOATS]) expectWithinSlack(json, 'json', 'json', { pretty: true });
  });

  it.each(['marshal', 'tagged'])('%s: a long chain of prefixes', (format) => {
    expectWithinSlack(PREFIXES, 'marshal', format);
  });
});
