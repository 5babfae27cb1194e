import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { proxyTo } from '../src/proxy/support.js';
import { needs, pythonPeer, rubyPeer } from '../support/needs.js';

const python = pythonPeer('msgpack');
const ruby = rubyPeer();
const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));

/** Returns the URL that the service prints. */
async function start(command, name) {
  const service = spawn(command, [example(name), '0'], { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void service.kill());
  const [url] = await once(createInterface({ input: service.stdout }), 'line');
  return url;
}

async function expectSession(url, heading) {
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' };
  const output = async ({ command }, name) =>
    (await promisify(execFile)(command, [example(name), url], { env })).stdout;
  const session = `$ ruby examples/client.rb\n${await output(ruby, 'client.rb')}$ python3 examples/client.py\n${await output(python, 'client.py')}`;
  const section = readFileSync(example('README.md'), 'utf8').split(`## ${heading}`)[1];
  expect(session).toBe(section.match(/```console\n([^`]*)```/)[1]);
}

describe('the Ruby and Python clients print what the README of the examples shows', needs(python, ruby), () => {
  test('with the plugin', async () => {
    await expectSession(await start(process.execPath, 'service.js'), 'With the plugin');
  });

  test('behind the sidecar', async () => {
    const { url } = await proxyTo(await start(python.command, 'service.py'));
    await expectSession(url, 'Behind the sidecar');
  });
});
