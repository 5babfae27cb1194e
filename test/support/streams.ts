import { SequenceConverter } from '../../codecs/index.js';
import { engine } from './index.js';

/** Converts a sequence in chunks of `size` bytes. A new converter takes each step, as a worker does in the server. */
export function streamed(input, from, to, size, options = {}) {
  const bytes = Buffer.from(input);
  const { registry } = engine;
  const create = () => new SequenceConverter(engine, registry.get(from), registry.get(to), engine.resolve(options));
  const results: Buffer[] = [];
  const converter = create();
  for (let at = 0; at < bytes.length; at += size) {
    converter.feed(bytes.subarray(at, at + size), at + size >= bytes.length);
    const worker = create();
    worker.resume(structuredClone(converter.progress), Buffer.concat(converter.pending));
    for (let result = worker.next(); result !== undefined; result = worker.next()) results.push(result);
    converter.resume(structuredClone(worker.progress), Buffer.concat(worker.pending));
  }
  return Buffer.concat(results);
}
