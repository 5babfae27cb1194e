import { describe, expect, it } from 'vitest';
import { convert, errorOf } from '../../../support/index.js';
import { onTape, randomSource, rewrite, SCALE } from './support.js';

const BATCH = 10_000;
const view = new DataView(new ArrayBuffer(8));

function floatOf(bits) {
  view.setBigUint64(0, bits);
  return view.getFloat64(0);
}

const spell = (value) => (Object.is(value, -0) ? '-0.0' : String(value).replace(/^-?\d+$/, '$&.0'));

/** Each text must come back as V8 prints the float that V8 reads from it. Distinct floats print differently. */
function expectAsV8(allTexts) {
  const texts = allTexts.filter((text) => Number.isFinite(Number(text)));
  const results = rewrite(`[${texts}]`).slice(1, -1).split(',');
  expect(results.length).toBe(texts.length);
  const wrong = texts.flatMap((text, i) => (results[i] === spell(Number(text)) ? [] : [{ text, result: results[i] }]));
  expect(wrong.slice(0, 5)).toEqual([]);
}

/** The exact middle between the float with these bits and the next, as an integer and a power of ten. */
function midpointAbove(bits) {
  const biased = Number(bits >> 52n);
  const units = (bits & (2n ** 52n - 1n)) | (biased > 0 ? 2n ** 52n : 0n);
  const twos = Math.max(biased, 1) - 1076;
  const odd = units * 2n + 1n;
  return twos >= 0 ? ([odd << BigInt(twos), 0] as const) : ([odd * 5n ** BigInt(-twos), twos] as const);
}

function aroundMidpoint(bits, padding) {
  const [digits, power] = midpointAbove(bits);
  return [
    `${digits}e${power}`,
    `${digits}.${'0'.repeat(padding)}1e${power}`,
    `${digits - 1n}.${'9'.repeat(padding)}9e${power}`,
  ];
}

describe('floats, against JSON.parse and String(number)', () => {
  const { random, below, pick, list, bits, digits } = randomSource(1);
  const sign = () => pick(['', '-']);
  const integerPart = (most) => String(BigInt(digits(1 + below(most))));
  const families = {
    'any bits': () => spell(floatOf(bits())),
    subnormals: () => spell(floatOf(bits() >> BigInt(12 + below(52)))),
    'everyday magnitudes': () => spell((random() + random() / 2 ** 32 - 0.5) * 10 ** (below(34) - 10)),
    'single precision': () => spell(Math.fround(random() * 10 ** (below(20) - 8))),
    'whole floats': () => spell(Number(bits() >> BigInt(below(64)))),
    'short binary fractions': () => spell(below(2 ** below(54)) / 2 ** below(40)),
    'few digits, any exponent': () => `${sign()}${integerPart(8)}${pick(['e', 'E'])}${below(660) - 340}`,
    'the point anywhere': () => `${sign()}${integerPart(20)}.${digits(1 + below(24))}`,
    'leading zeros': () => `${sign()}0.${'0'.repeat(below(36))}${digits(1 + below(20))}`,
    'padded exponents': () =>
      `${integerPart(4)}.${digits(1 + below(18))}e${pick(['', '+', '-'])}${'0'.repeat(below(4))}${below(300)}`,
    'near a midpoint, in 17 to 21 digits': () => {
      const [whole, power] = midpointAbove(bits() >> 1n);
      const kept = String(whole).slice(0, 17 + below(5));
      return `${BigInt(kept) + BigInt(below(2))}e${power + String(whole).length - kept.length}`;
    },
  };
  it.each(Object.keys(families))('%s', (family) => {
    for (let round = 0; round < SCALE; round++) expectAsV8(list(BATCH, families[family]));
  });

  it('breaks exact ties to even, and sees a digit far behind one', () => {
    for (let round = 0; round < SCALE; round++) {
      expectAsV8(
        list(1000, () => aroundMidpoint(bits() >> BigInt(pick([1, 1, 12, 12 + below(52)])), below(900))).flat(),
      );
    }
  });

  it('has every power of two and of ten right, and their neighbours', () => {
    const powersOfTwo = list(2047, (biased) => BigInt(biased) << 52n);
    expectAsV8(powersOfTwo.flatMap((power) => [power, power + 1n, power + 2n ** 52n - 1n].map(floatOf).map(spell)));
    expectAsV8(
      powersOfTwo.flatMap((power) => [...aroundMidpoint(power, 0), ...aroundMidpoint(power + 2n ** 52n - 1n, 0)]),
    );
    expectAsV8(
      list(700, (i) =>
        ['1', '9.999999999999999', '1.0000000000000002', '9'.repeat(19)].map((m) => `${m}e${i - 370}`),
      ).flat(),
    );
    expectAsV8(list(2000, (units) => spell(floatOf(BigInt(units)))));
  });

  it('reads the same floats as JSON.parse, without the writer', () => {
    const text = `[${list(BATCH, () => pick(Object.values(families))()).filter((item) => Number.isFinite(Number(item)))}]`;
    expect(onTape(text, (tape) => tape.children(0).map((slot) => tape.float(slot)))).toEqual(JSON.parse(text));
  });

  it('lets an exponent make up for a million zeros', () => {
    const zeros = '0'.repeat(1_000_000);
    expect(rewrite(`[0.${zeros}25e1000001,25${zeros}e-1000001,1e${zeros}2,0e${'9'.repeat(99)}]`)).toBe(
      '[2.5,2.5,100.0,0.0]',
    );
  });
});

describe('integer or float', () => {
  it.each([
    ['0', '0'],
    ['-0', '-0.0'],
    ['-0e3', '-0.0'],
    ['1.0', '1.0'],
    ['1E2', '100.0'],
    ['1e20', '100000000000000000000.0'],
    ['1e21', '1e+21'],
    ['0.000001', '0.000001'],
    ['0.0000001', '1e-7'],
    ['9007199254740993', '9007199254740993'],
    ['9007199254740993.0', '9007199254740992.0'],
    ['1.7976931348623158e308', '1.7976931348623157e+308'],
    ['2.4703282292062328e-324', '5e-324'],
  ])('%s is %s, without a loss', (text, expected) => {
    expect(rewrite(text, { strict: true })).toBe(expected);
  });

  it('keeps integers of every size', () => {
    const { below, pick, list, digits } = randomSource(2);
    const edges = list(80, (n) => [2n ** BigInt(n), 10n ** BigInt(n >> 1)])
      .flat()
      .flatMap((n) => [n - 1n, n, n + 1n]);
    for (let round = 0; round < SCALE; round++) {
      const values = [
        ...edges,
        ...edges.map((n) => -n),
        ...list(BATCH, () => BigInt(digits(1 + below(23))) * pick([1n, -1n])),
      ];
      const text = `[${values}]`;
      expect(rewrite(text)).toBe(text);
      expect(onTape(text, (tape) => tape.children(0).map((slot) => BigInt(tape.integer(slot))))).toEqual(values);
    }
  });
});

describe('beyond the range', () => {
  it.each(['1e309', '-1.7976931348623159e308', `1e${'9'.repeat(30)}`, `${'9'.repeat(400)}.0`])('refuses %s', (text) => {
    expect(errorOf(() => rewrite(`{"a":\n[1,${text}]}`))).toMatchObject({
      status: 422,
      code: 'unrepresentable',
      pointer: '/a/1',
      offset: 9,
      line: 2,
      column: 4,
    });
  });

  it('reports a number that becomes zero, but not a zero', () => {
    const text = '[0.0e-999,1e-999,-2.4703282292062327e-324]';
    const { bytes, losses } = convert(text, 'json', 'json');
    expect([bytes.toString(), losses]).toEqual(['[0.0,0.0,-0.0]', { 'float-underflow': 2 }]);
    expect(errorOf(() => rewrite(text, { strict: true }))).toMatchObject({ code: 'lossy', pointer: '/1', offset: 10 });
  });

  it('limits the digits of an integer', () => {
    const longest = `-${'7'.repeat(100_000)}`;
    expect(rewrite(longest)).toBe(longest);
    expect(errorOf(() => rewrite(`[${longest}7]`))).toMatchObject({ code: 'too-many-digits', offset: 1 });
  });
});
