// What most tests need: the engine by format name, its errors, the vectors, and seeded randomness.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CodecError, createEngine } from '../../codecs/index.js';
import { libraryError, withLibraryErrors } from '../../src/library/audience.js';

export const engine = createEngine();

export const hex = (text) => Buffer.from(text.replace(/\s+/g, ''), 'hex');

export const convert = (bytes, from, to, options = {}) =>
  withLibraryErrors(() => engine.convert(bytes, { from, to, ...options }));
export const toJson = (bytes, from, options) => convert(bytes, from, 'json', options).bytes.toString();
export const toHex = (bytes, from, to, options) => convert(bytes, from, to, options).bytes.toString('hex');

/** The codes that mean a bug in polywire, such as a WebAssembly trap, and so are never a proper answer to any input. */
export const BUG_CODES = ['kernel-fault', 'internal'];

/** Returns if `error` is a proper refusal of the input. `context` says which input that was. */
export function rethrowUnlessRefusal(error, context?) {
  if (error instanceof CodecError && !BUG_CODES.includes(error.code)) return;
  throw context === undefined ? error : new Error(`${context}: ${error.message}`, { cause: error });
}

/** The refusal that `action` throws, as the library reports it. Anything else, success included, fails the test. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    rethrowUnlessRefusal(error);
    return libraryError(error);
  }
  throw new Error('Expected an error, but nothing was thrown');
}

export const fixturePath = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const vectors = (format) => JSON.parse(readFileSync(fixturePath(`vectors/${format}.json`), 'utf8')).cases;

/** JSON text with one spelling for each number and string, so that texts compare as values. 1 and 1.0 stay apart. */
export function canonicalJson(text) {
  return text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*|\s+/g, (token) => {
    if (token.startsWith('"')) return JSON.stringify(JSON.parse(token));
    if (/^-?\d+$/.test(token)) return token;
    if (token.trim() === '') return '';
    return `float(${Object.is(Number(token), -0) ? '-0' : Number(token)})`;
  });
}

/** The seed of the mutation and all-pairs tests, which print it when they fail. `SEED=7 npm test` tries another. */
export const SEED = Number(process.env.SEED ?? 1);

/** A seeded generator of numbers in [0, 1): a Weyl sequence through a 32-bit mixer. */
export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Runs a peer to its end and gives its standard output. */
export function run({ command }, args, input?) {
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  const { status, stdout, stderr, error } = spawnSync(command, args, { input, env, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${command} failed: ${error ?? stderr}`);
  return stdout;
}
