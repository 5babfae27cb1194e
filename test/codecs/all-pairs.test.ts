// Every pair of formats in the registry, against the model in model/expected.ts.
import { describe, expect, it } from 'vitest';
import { convert, PolywireError } from '../../src/index.js';
import { FORMATS as RELEASED } from '../released/surface.js';
import { basicKindsLackedBy, formatNames, generalFormats, selfDescribing } from '../support/formats.js';
import { SEED, seededRandom } from '../support/index.js';
import { PACKET_SCHEMA, withSchema } from '../support/schemas.js';
import { randomDocument } from './model/documents.js';
import { modelOf } from './model/expected.js';
import { parse, print } from './model/nodes.js';

const DOCUMENTS = Number(process.env.PAIR_DOCUMENTS ?? 120);
const models = Object.fromEntries(selfDescribing.map((name) => [name, modelOf(name)]));

const read = (bytes, from) => parse(convert(bytes, { from, to: 'typed-json', strict: true }).bytes.toString());
/** Whether bytes are a Ruby string without an encoding depends on the format that they are read from. */
const show = (node) => print(node, { marksRawBytes: false });

function attempt(bytes, options) {
  try {
    return convert(bytes, options);
  } catch (error) {
    if (error instanceof PolywireError) return { error };
    throw error;
  }
}

function countByName(losses) {
  const counts = {};
  for (const { name } of losses) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

/** Converts `source`, which holds `document`, and compares all that comes of it with the model. */
function check(source, document, from, to) {
  const { value, losses, refusals } = models[to](document, from);
  const context = `${from} to ${to}: ${print(document)}`;
  const result = attempt(source, { from, to });
  if (refusals.length > 0) {
    // Of several faults, any one may be reported.
    expect(refusals, context).toContainEqual({ code: result.error?.code, pointer: result.error?.pointer });
    return { outcome: 'refused' };
  }
  expect(result.error, context).toBeUndefined();
  const written = read(result.bytes, to);
  expect({ value: show(written), losses: result.losses }, context).toEqual({
    value: show(value),
    losses: countByName(losses),
  });

  const strict = attempt(source, { from, to, strict: true });
  if (losses.length === 0) {
    expect(strict.bytes?.equals(result.bytes), context).toBe(true);
  } else {
    expect(strict.error?.code, context).toBe('lossy');
    const named = losses.filter(({ name }) => strict.error.reason.includes(name)).map(({ pointer }) => pointer);
    expect(named, `${context}: ${strict.error.message}`).toContain(strict.error.pointer);
  }
  return { outcome: losses.length === 0 ? 'exact' : 'lossy', bytes: result.bytes, written };
}

/** Generated documents that a format does not refuse, each as its bytes and as the value that they hold. */
function sourcesIn(format) {
  const random = seededRandom(SEED + formatNames.indexOf(format) * 1000);
  const sources = [];
  for (let tries = 0; sources.length < DOCUMENTS && tries < DOCUMENTS * 50; tries++) {
    const document = randomDocument(random() * 2 ** 32);
    const result = check(print(document), document, 'typed-json', format);
    if (result.outcome !== 'refused') sources.push(result);
  }
  return sources;
}

it('finds every basic kind in the released formats, so that none of their refusals is excused', () => {
  expect(RELEASED.flatMap(({ name }) => basicKindsLackedBy(name).map((kind) => `${name}: ${kind}`))).toEqual([]);
});

describe.each(selfDescribing)('from %s', (from) => {
  it(`gives the expected value and losses, or the expected refusal, in every format (SEED=${SEED})`, () => {
    const sources = sourcesIn(from);
    expect(sources).toHaveLength(DOCUMENTS);
    for (const to of selfDescribing) {
      const outcomes = sources.map(({ bytes, written }) => check(bytes, written, from, to).outcome);
      expect(outcomes, `to ${to}`).toContain('exact');
    }
  });
});

/** A document that fits PACKET_SCHEMA, and that every general format holds as it is. */
function randomBand(random) {
  const below = (limit) => Math.floor(random() * limit);
  const list = (item) => Array.from({ length: below(4) }, item);
  const text = () => list(() => ['a', 'Größe', ' 🙂', '1', '"\n'][below(5)]).join('');
  const member = () => ({ age: below(2 ** 32) - 2 ** 31, active: random() < 0.5, instruments: list(text) });
  return { name: text(), members: list(member) };
}

describe(`a document with a schema (SEED=${SEED})`, () => {
  it.each(generalFormats)('goes from %s to every format unchanged, unless that lacks a basic kind', (from) => {
    const random = seededRandom(SEED);
    for (let round = 0; round < 10; round++) {
      const json = JSON.stringify(randomBand(random));
      const source = convert(json, { from: 'json', to: from, ...withSchema(PACKET_SCHEMA, from) }).bytes;
      const select = from === 'ndjson' ? '/0' : undefined;
      for (const to of formatNames) {
        const { bytes, error } = attempt(source, {
          from,
          to,
          strict: true,
          select,
          ...withSchema(PACKET_SCHEMA, from, to),
        });
        if (error?.code === 'unrepresentable' && !generalFormats.includes(to)) continue;
        expect(error, `to ${to}: ${json}`).toBeUndefined();
        const back = convert(bytes, { from: to, to: 'json', ...withSchema(PACKET_SCHEMA, to) });
        expect(back.bytes.toString(), to).toBe(to === 'ndjson' ? `[${json}]` : json);
      }
    }
  });
});
