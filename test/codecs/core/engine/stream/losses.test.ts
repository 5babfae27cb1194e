// A stream's losses are those of its records, wherever its chunks are cut.
import { describe, expect, it } from 'vitest';
import { addLosses } from '../../../../../codecs/core/base/losses.js';
import { SequenceConverter } from '../../../../../codecs/core/engine/stream/converter.js';
import { convert, engine, hex, SEED, seededRandom } from '../../../../support/index.js';

/** In typed JSON. Each format holds some of these, and NDJSON does not. */
const VALUES = `[
  {"a": {"$symbol": "b"}, "at": {"$time": "2024-01-15T14:30:05Z"}, "rest": "größe"},
  [{"$bytes": "/w=="}, {"$set": [1]}, {"$undefined": true}, {"$map": [[1, 2]]}, 3],
  [{"$id": 1, "$value": [1]}, {"$ref": 1}, {"$bytes": "/g=="}, 4]
]`;

/**
 * Records with a loss of the reader's own, followed by more bytes. The reader counts the loss before it finds that the
 * record is unfinished, and meets it again in the next attempt.
 */
const LOSSY_TO_READ = {
  json: Buffer.from('{"a":1e-999,"a":"\\ud800","b":0.12345678901234567890123}\n'),
  ndjson: Buffer.from('{"a":1e-999,"a":"\\ud800","b":0.12345678901234567890123}\n'),
  yaml: Buffer.from('---\na: 1e-999\na: 2\nb: 3\n'),
  // [a time with a fraction of a nanosecond, 1]
  cbor: hex('82 c1fb3d719799812dea11 01'),
  // [an invalid date, 1]
  tlpack: hex('06 02 05000000000000f87f 0d01'),
  ebjs: hex('05 02 0bf8000000000000f87f 0101'),
};

const SOURCES = engine.registry.formats
  .filter(({ sequence }) => sequence !== undefined)
  .flatMap(({ name, dialects }) => [undefined, ...Object.keys(dialects ?? {})].map((dialect) => ({ name, dialect })));

function lossesOfStream(chunks, from, options) {
  const [source, target] = [from, 'ndjson'].map((name) => engine.registry.get(name));
  const converter = new SequenceConverter(engine, source, target, engine.resolve(options));
  for (const [index, chunk] of chunks.entries()) {
    converter.feed(chunk, index === chunks.length - 1);
    while (converter.next(true) !== undefined);
  }
  return converter.losses;
}

describe.each(SOURCES)('a stream of $name $dialect', ({ name, dialect }) => {
  it(`has the same losses wherever it is cut (SEED=${SEED})`, () => {
    const options = { dialect, sequence: true };
    const parts = [convert(VALUES, 'typed-json', name, options).bytes, LOSSY_TO_READ[name] ?? []].flat();
    const source = Buffer.concat(parts);
    const expected = parts.map((part) => convert(part, name, 'ndjson', options).losses).reduce(addLosses);
    expect(expected).not.toEqual({});

    const random = seededRandom(SEED);
    const offsets = [...source.keys()];
    const cutAt = (cuts) => [0, ...cuts].map((start, index) => source.subarray(start, cuts[index]));
    const seeded = Array.from({ length: 10 }, () => offsets.filter(() => random() < 0.1));
    for (const cuts of [offsets, ...seeded, ...offsets.map((offset) => [offset])])
      expect(lossesOfStream(cutAt(cuts), name, { dialect }), `cut at ${cuts}`).toEqual(expected);
  });
});
