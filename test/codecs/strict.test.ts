// If `strict` succeeds, the value comes back from the target, apart from the spellings that docs/losses.md lists.
import { describe, expect, it } from 'vitest';
import { inDialect } from '../../codecs/core/format/format.js';
import { Feature } from '../../codecs/core/tape/layout.js';
import { selfDescribing } from '../support/formats.js';
import { engine, rethrowUnlessRefusal, SEED, seededRandom } from '../support/index.js';
import { LEAF_SAMPLES, NUMBERED_SAMPLES, randomValue } from './model/samples.js';
import { withoutSpellings } from './model/spellings.js';

/** For each source. `STRICT_VALUES=1000 npx vitest run test/codecs/strict --testTimeout 0` is a wide run. */
const VALUES = Number(process.env.STRICT_VALUES ?? 10);

function sideOf(format, options = {}) {
  const variant = Object.values(options).join();
  return { format, options, variant, name: `${format} ${variant}`.trim() };
}

/** Each format, and each of its dialects and forms. */
const SIDES = [
  ...selfDescribing.flatMap((format) => [
    sideOf(format),
    ...Object.keys(engine.registry.get(format).dialects ?? {}).map((dialect) => sideOf(format, { dialect })),
  ]),
  sideOf('marshal-json', { form: 'typed' }),
];
const TYPED_JSON = sideOf('typed-json');

/** An option applies to both sides of a conversion, so it must leave the other side as it is. */
function canMeet(...sides) {
  const fits = (side, variant) =>
    side.variant === variant ||
    (side.variant === '' && !SIDES.some((other) => other.format === side.format && other.variant === variant));
  return sides.every(({ variant }) => variant === '' || sides.every((side) => fits(side, variant)));
}

/** Returns the bytes, or the refusal. */
function attempt(bytes, from, to, options) {
  try {
    return engine.convert(bytes, { from: from.format, to: to.format, ...from.options, ...to.options, ...options })
      .bytes;
  } catch (error) {
    rethrowUnlessRefusal(error, `${from.name} to ${to.name}: ${bytes.toString('hex')}`);
    return error;
  }
}

/** The value in these bytes, as text to compare it by. */
function valueIn(bytes, side) {
  const typed = bytes instanceof Error ? bytes : attempt(bytes, side, TYPED_JSON, { strict: true });
  return typed instanceof Error ? typed.message : withoutSpellings(typed.toString());
}

/** The target has the value, and the way back says that it cannot restore it. */
function isKnownReport(value, back, losses) {
  // Two equal Longs are different keys in JavaScript, and come back as a repeat.
  if (back.code === 'key-collision' || 'duplicate-member' in losses) return true;
  // YAML reads an OpenStruct in every dialect, and writes one only in Ruby's.
  return value.includes('OpenStruct') && 'object-to-map' in losses;
}

/** Converts each source to each target under `strict`, and compares what is there, and what comes back, with it. */
function expectNoSilentChange(sources, from, targets) {
  const changes = [];
  let passed = 0;
  for (const source of sources) {
    let before: string;
    for (const to of targets) {
      const written = attempt(source, from, to, { strict: true });
      if (written instanceof Error) continue;
      passed++;
      before ??= valueIn(source, from);
      let losses = {};
      const onLosses = (counts) => (losses = counts);
      // Marshal has one type for bytes and for text without an encoding, so the way back must say which it is.
      const back = attempt(written, to, from, { strings: 'binary', onLosses });
      const results = [['there', valueIn(written, to)]];
      if (!isKnownReport(before, back, losses)) results.push(['back', valueIn(back, from)]);
      const changed = results.find(([, after]) => after !== before);
      if (changed !== undefined) changes.push(`${from.name} to ${to.name}: ${before} ${changed.join(' ')}`);
    }
  }
  expect(changes).toEqual([]);
  expect(passed).toBeGreaterThan(0);
}

/** The samples of a feature that the side holds for some values only, as one does that gives some numbers a meaning. */
function numberedSamplesFor({ format, options }) {
  const { partly } = inDialect(engine.registry.get(format), options).holds;
  return Object.keys(NUMBERED_SAMPLES).flatMap((name) =>
    partly?.features & Feature[name] ? NUMBERED_SAMPLES[name] : [],
  );
}

describe.each(SIDES.map((side) => [side.name, side]))(
  `what strict lets pass comes back (SEED=${SEED})`,
  (name, side) => {
    it(`each sample, through ${name}`, () => {
      const samples = [...LEAF_SAMPLES, ...numberedSamplesFor(side)];
      expectNoSilentChange(
        samples.map((text) => Buffer.from(text)),
        TYPED_JSON,
        [side],
      );
    });

    it(`seeded values of ${name}, through every format`, () => {
      const random = seededRandom(SEED + SIDES.indexOf(side) * 1000);
      const values = Array.from({ length: VALUES }, () => Buffer.from(randomValue(random)));
      expectNoSilentChange([Buffer.from('[1]'), ...values], TYPED_JSON, [side]);
      const sources = values.map((value) => attempt(value, TYPED_JSON, side, {})).filter(Buffer.isBuffer);
      expectNoSilentChange(
        sources,
        side,
        SIDES.filter((to) => canMeet(side, to)),
      );
    });
  },
);
