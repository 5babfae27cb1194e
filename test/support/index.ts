// What most tests need: the engine by format name, the vectors, and the optional shared folder.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CodecError } from '../../codecs/core/base/errors.js';
import { createEngine } from '../../codecs/index.js';
import { libraryError, withLibraryErrors } from '../../src/library/audience.js';

export const engine = createEngine();

export const hex = (text) => Buffer.from(text.replace(/\s+/g, ''), 'hex');

export const convert = (bytes, from, to, options = {}) =>
  withLibraryErrors(() => engine.convert(bytes, { from, to, ...options }));
export const toJson = (bytes, from, options) => convert(bytes, from, 'json', options).bytes.toString();
export const toHex = (bytes, from, to, options) => convert(bytes, from, to, options).bytes.toString('hex');

/** The error that `action` throws, as the library would throw it. Anything else, success included, fails the test. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof CodecError) return libraryError(error);
    throw error;
  }
  throw new Error('Expected a CodecError, but nothing was thrown');
}

export const fixturePath = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const vectors = (format) => JSON.parse(readFileSync(fixturePath(`vectors/${format}.json`), 'utf8')).cases;

/** Public corpora and conformance suites lie beside the project, or nowhere. */
export const sharedPath = (name) => fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));
export const hasShared = (name) => existsSync(sharedPath(name));

/** JSON text with one spelling for each number and string, so that texts compare as values. 1 and 1.0 stay apart. */
export function canonicalJson(text) {
  return text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*|\s+/g, (token) => {
    if (token.startsWith('"')) return JSON.stringify(JSON.parse(token));
    if (/^-?\d+$/.test(token)) return token;
    if (token.trim() === '') return '';
    return `float(${Object.is(Number(token), -0) ? '-0' : Number(token)})`;
  });
}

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

/** The first command that can run `probe`. Under REQUIRE_PEERS a missing one fails the tests, not skips them. */
function findPeer(commands, probe) {
  const found = commands.find((command) => spawnSync(command, probe, { stdio: 'ignore' }).status === 0);
  if (found === undefined && process.env.REQUIRE_PEERS) throw new Error(`Missing: ${commands[0]} ${probe.join(' ')}`);
  return found;
}

/** The command of a Ruby, or a Python, that has these libraries; undefined if there is none. */
export const findRuby = (...gems) => findPeer(['ruby', '/usr/bin/ruby'], [...gems.map((gem) => `-r${gem}`), '-e', '']);
export const findPython = (...modules) =>
  findPeer(['/usr/bin/python3', 'python3'], ['-c', `import ${['sys', ...modules]}`]);
export const findProgram = (...commands) => findPeer(commands, ['--version']);

/** Runs a peer to its end and gives its standard output. */
export function run(command, args, input?) {
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  const { status, stdout, stderr, error } = spawnSync(command, args, { input, env, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${command} failed: ${error ?? stderr}`);
  return stdout;
}
