import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, it } from 'vitest';
import { readConfig } from '../../../src/server/config.js';
import { loadEngineSettings } from '../../../src/server/engine-settings.js';
import { convert, hex } from '../../support/index.js';
import { serverWith } from '../server/harness.js';

const MAIN = fileURLToPath(new URL('../../../dist/src/cli/main.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'polywire-declarations-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name, content) {
  writeFileSync(join(folder, name), JSON.stringify(content));
  return join(folder, name);
}

const TLPACK = {
  extensions: { 100: 'String' },
  structures: [{ name: 'Tree', version: 1, properties: [{ name: 'kids', type: 'Tree', required: true, array: true }] }],
};
const tlpack = fileOf('tlpack.json', TLPACK);
const ebjs = fileOf('ebjs.json', { constants: [1001] });

it('gives the command declarations, and advises the flag', () => {
  const run = (...args) =>
    spawnSync(process.execPath, [MAIN, 'convert', '--from', 'ebjs', ...args], {
      input: hex('fee903'),
      encoding: 'utf8',
    });
  expect(run().stderr).toContain('--ebjs FILE');
  expect(run('--ebjs', ebjs).stdout.trim()).toBe('{"$tag":1001,"$value":null}');
});

it('gives the server declarations, on the event loop, in a worker and in a stream', async () => {
  const server = await serverWith({ tlpack, ebjs });
  const read = async (path, body) => (await server.post(path, body)).text();
  expect(await read('/convert?from=ebjs', hex('fee903'))).toBe('{"$tag":1001,"$value":null}');
  expect(await read('/convert?from=tlpack', hex('640161'))).toBe('{"$tag":100,"$value":"a"}');
  const trees = Array.from({ length: 30_000 }, (_, id) => [{ kids: [{ kids: [] }] }, `word${id % 5000}`]);
  const lines = trees.map((tree) => `${JSON.stringify(tree)}\n`).join('');
  const { bytes } = convert(lines, 'ndjson', 'tlpack', { tlpack: TLPACK, sequence: true });
  expect(bytes.includes('kids')).toBe(false);
  expect((await read('/convert?from=tlpack', bytes)) === JSON.stringify(trees)).toBe(true);
  expect((await read('/convert/stream?from=tlpack&to=ndjson', bytes)) === lines).toBe(true);
  expect((await server.post('/convert/stream?from=ndjson&to=tlpack', lines)).bytes.equals(bytes)).toBe(true);
});

it.each([
  ['tlpack', [], /--tlpack: .*bad\.json: Expected an object/],
  ['tlpack', { structures: [{ name: 'A', version: 1, properties: [{ name: 'b', type: 'B' }] }] }, /the type "B"/],
  ['tlpack', { structures: [{ name: 'A', version: 256, properties: [] }] }, /version from 0 to 255/],
  ['ebjs', { constants: [3] }, /--ebjs: .*cannot claim the label 3/],
])('refuses --%s with %j at start', (name, content, message) => {
  expect(() => loadEngineSettings(readConfig({ [name]: fileOf('bad.json', content) }, {}))).toThrow(message);
});
