import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it } from 'vitest';
import { CodecError } from '../../codecs/core/base/errors.js';
import { Kind } from '../../codecs/core/tape/layout.js';
import { convert, engine, errorOf } from '../support/index.js';
import { BAND, PACKET_SCHEMA, withSchema } from '../support/schemas.js';
import { fromTape, meaningOf, randomDocument } from '../support/tapes.js';

const DOCUMENTS = Number(process.env.PAIR_DOCUMENTS ?? 120);
const names = engine.registry.formats.map(({ name }) => name);
const selfDescribing = engine.registry.formats.filter(({ schemaBound }) => !schemaBound).map(({ name }) => name);

/** The result, or undefined for a refusal, which must have a pointer. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof CodecError) || error.status !== 422 || error.pointer === undefined) throw error;
    return undefined;
  }
}

/** NDJSON is always an array, so every document is one. */
const inArray = (build) => (tape) => {
  tape.open(Kind.ARRAY);
  build(tape);
  tape.close();
};

describe.each(selfDescribing)('from %s', (from) => {
  it('gives an equal value, a loss or a refusal in every other format', () => {
    const silentChanges = [];
    const outcomes = { equal: 0, lossy: 0 };
    for (let seed = 1; seed <= DOCUMENTS; seed++) {
      const source = attempt(() => fromTape(inArray(randomDocument(seed * 31 + from.length)), from))?.bytes;
      if (source === undefined) continue;
      const meaning = meaningOf(source, from);
      for (const to of selfDescribing) {
        const result = attempt(() => convert(source, from, to));
        if (result === undefined) continue;
        const readBack = meaningOf(result.bytes, to);
        if (Object.keys(result.losses).length > 0) {
          outcomes.lossy++;
          expect(errorOf(() => convert(source, from, to, { strict: true }))).toMatchObject({
            code: 'lossy',
            pointer: expect.any(String),
          });
        } else if (isDeepStrictEqual(readBack, meaning)) {
          outcomes.equal++;
        } else {
          const typed = (bytes, format) => convert(bytes, format, 'typed-json').bytes.toString();
          silentChanges.push(`to ${to}: ${typed(source, from)} became ${typed(result.bytes, to)}`);
        }
      }
    }
    expect(silentChanges.sort((a, b) => a.length - b.length).slice(0, 5)).toEqual([]);
    expect(outcomes.equal).toBeGreaterThan(DOCUMENTS);
    expect(outcomes.lossy).toBeGreaterThan(0);
  });
});

describe('a document that every format holds', () => {
  it.each(names)('goes from %s to every format and back unchanged', (from) => {
    const json = JSON.stringify(BAND);
    const source = convert(json, 'json', from, withSchema(PACKET_SCHEMA, from)).bytes;
    for (const to of names) {
      const options = {
        strict: true,
        ...(from === 'ndjson' && { select: '/0' }),
        ...withSchema(PACKET_SCHEMA, from, to),
      };
      const back = convert(convert(source, from, to, options).bytes, to, 'json', withSchema(PACKET_SCHEMA, to));
      expect(back.bytes.toString(), to).toBe(to === 'ndjson' ? `[${json}]` : json);
    }
  });
});
