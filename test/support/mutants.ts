// Valid documents in every format of the registry, and damaged copies of them.

import { selfDescribing } from './formats.js';
import { convert, hex, vectors } from './index.js';
import { BAND, PACKET_SCHEMA, VECTOR_SCHEMAS, withSchema } from './schemas.js';
import { fromTape, randomDocument } from './tapes.js';

const WITH_VECTORS = ['marshal', 'backpack', 'soliditypack', 'devgrid', 'tlpack', 'crous', 'ebjs', 'unspoken', 'wsbps'];

/** Small documents in a format, each as `{ bytes, options }`. Those that the format cannot hold are left out. */
export function samplesOf(name) {
  const options = withSchema(PACKET_SCHEMA, name);
  const samples = [];
  const add = (action) => {
    try {
      samples.push({ bytes: action().bytes, options });
    } catch (error) {
      if (!['unrepresentable', 'cycle', 'key-collision'].includes(error.code)) throw error;
    }
  };
  add(() => convert(JSON.stringify(BAND), 'json', name, options));
  if (selfDescribing.includes(name)) {
    add(() => convert('[1,[null,true,[]],-70000]', 'json', name));
    for (let seed = 0; seed < 60; seed++) add(() => fromTape(randomDocument(seed), name));
    for (const vector of vectors('marshal').slice(30)) add(() => convert(hex(vector.hex), 'marshal', name));
  }
  for (const vector of WITH_VECTORS.includes(name) ? vectors(name) : []) {
    samples.push({ bytes: hex(vector.hex), options: { schema: vector.schema, schemas: VECTOR_SCHEMAS } });
  }
  return samples.filter(({ bytes }) => bytes.length <= 400);
}

/** A copy with one to three edits. */
export function mutated(bytes, random) {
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
