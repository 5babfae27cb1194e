import { Job } from '../../../../codecs/core/engine/job.js';
import { readDocument } from '../../../../codecs/core/engine/pipeline.js';
import { json } from '../../../../codecs/formats/json/format.js';
import { engine, seededRandom, toJson } from '../../../support/index.js';

/** Multiplies the number of random cases: `JSON_TEST_SCALE=100` runs millions. */
export const SCALE = Number(process.env.JSON_TEST_SCALE ?? 1);

export const rewrite = (text, options?) => toJson(Buffer.from(text), 'json', options);

/** What `look` sees on the tape that the reader makes of `text`. */
export function onTape(text, look, tracing = false) {
  return new Job(engine.registry.json, engine.defaults, text.length, undefined, tracing).run((job) => {
    return look(readDocument(job, json, Buffer.from(text)).tape);
  });
}

export function randomSource(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  const list = (length, make) => Array.from({ length }, (_, index) => make(index));
  const bits = () => (BigInt(below(2 ** 32)) << 32n) | BigInt(below(2 ** 32));
  const digits = (length) => list(length, () => below(10)).join('');
  return { random, below, pick, list, bits, digits };
}
