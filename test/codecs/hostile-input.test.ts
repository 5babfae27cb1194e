// Every format, on truncated and mutated documents: a value or one of our errors, and never a large allocation.
import { describe, expect, it } from 'vitest';
import { CodecError } from '../../codecs/core/base/errors.js';
import { inspect } from '../../codecs/core/engine/inspect/inspect.js';
import { convert, engine, hex, seededRandom, vectors } from '../support/index.js';
import { BAND, PACKET_SCHEMA, VECTOR_SCHEMAS, withSchema } from '../support/schemas.js';
import { fromTape, randomDocument } from '../support/tapes.js';

const MUTATIONS = Number(process.env.MUTATIONS ?? 1500);
const SEED = Number(process.env.SEED ?? 1);
const WITH_VECTORS = ['marshal', 'backpack', 'soliditypack', 'devgrid', 'tlpack', 'crous', 'ebjs', 'unspoken', 'wsbps'];
const LIMITS = { maxValues: 200_000, maxOutput: 4_000_000 };
const targets = engine.registry.formats.filter(({ schemaBound }) => !schemaBound).map(({ name }) => name);

function samplesOf({ name, schemaBound }) {
  const options = withSchema(PACKET_SCHEMA, name);
  const samples = [{ bytes: convert(JSON.stringify(BAND), 'json', name, options).bytes, options }];
  const add = (action) => {
    try {
      samples.push({ bytes: action().bytes, options });
    } catch (error) {
      if (error.status !== 422) throw error;
    }
  };
  if (!schemaBound) {
    for (let seed = 0; seed < 60; seed++) add(() => fromTape(randomDocument(seed), name));
    for (const vector of vectors('marshal').slice(30)) add(() => convert(hex(vector.hex), 'marshal', name));
  }
  for (const vector of WITH_VECTORS.includes(name) ? vectors(name) : []) {
    samples.push({ bytes: hex(vector.hex), options: { schema: vector.schema, schemas: VECTOR_SCHEMAS } });
  }
  return samples.filter(({ bytes }) => bytes.length <= 400);
}

function mutated(bytes, random) {
  const below = (limit) => Math.floor(random() * limit);
  const result = [...bytes];
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const at = below(result.length);
    const edit = below(6);
    if (edit === 0) result.splice(at, 1 + below(3));
    else if (edit === 1) result.splice(at, 0, ...result.slice(below(result.length)).slice(0, 1 + below(12)));
    else if (edit === 2) result[at] = [0, 0x7f, 0x80, 0xff][below(4)];
    else if (edit === 3) result[at] = result[below(result.length)];
    else result[at] = edit === 4 ? below(256) : result[at] + below(3) - 1;
  }
  return Buffer.from(result);
}

/** Runs the action, and gives its result unless it ends in one of our errors. */
function survive(bytes, action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof CodecError && error.code !== 'kernel-fault' && error.status < 500) return undefined;
    throw new Error(`On ${bytes.toString('hex')}: ${error.stack}`);
  }
}

describe.each(engine.registry.formats)('$name', (format) => {
  it('survives every truncation, and a binary one is never taken for a whole', () => {
    for (const { bytes, options } of samplesOf(format)) {
      const isWhole = survive(bytes, () => convert(bytes, format.name, 'tagged', options)) !== undefined;
      for (let length = 0; length < bytes.length; length += format.name === 'yaml' ? 7 : 1) {
        const cut = bytes.subarray(0, length);
        const result = survive(cut, () => convert(cut, format.name, 'tagged', options));
        // tlpack's checksum is optional, so a document without it is whole.
        if (isWhole && !format.text && format.name !== 'tlpack') expect(result, cut.toString('hex')).toBeUndefined();
      }
    }
  });

  it('survives mutations, and what it accepts is written so that it reads again', () => {
    const random = seededRandom(SEED);
    const samples = samplesOf(format);
    const before = process.memoryUsage.rss();
    let accepted = 0;
    for (let round = 0; round < (format.name === 'yaml' ? MUTATIONS / 4 : MUTATIONS); round++) {
      const sample = samples[round % samples.length];
      const bytes = mutated(sample.bytes, random);
      const options = engine.resolve({ ...sample.options, limits: LIMITS });
      const to = targets[Math.floor(random() * targets.length)];
      const result = survive(bytes, () => engine.transcode(bytes, format, engine.registry.get(to), options));
      survive(bytes, () => engine.decode(format, bytes, options));
      if (round % 50 === 0) survive(bytes, () => JSON.stringify(inspect(engine, bytes, format, options)));
      if (result === undefined) continue;
      accepted++;
      expect(() => convert(result.bytes, to, 'tagged'), `${bytes.toString('hex')} to ${to}`).not.toThrow();
    }
    expect(accepted).toBeGreaterThan(0);
    expect(process.memoryUsage.rss() - before).toBeLessThan(400 * 2 ** 20);
  });
});
