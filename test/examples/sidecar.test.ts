import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { proxyTo } from '../src/proxy/support.js';
import { needs, pythonPeer, rubyPeer } from '../support/needs.js';

const python = pythonPeer('msgpack');
const ruby = rubyPeer();
const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));

test('the Ruby and Python clients print what the README of the examples shows', needs(python, ruby), async () => {
  const service = spawn(python.command, [example('service.py'), '0'], { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void service.kill());
  const [upstream] = await once(createInterface({ input: service.stdout }), 'line');
  const { url } = await proxyTo(upstream);
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' };
  const output = async ({ command }, name) =>
    (await promisify(execFile)(command, [example(name), url], { env })).stdout;
  const session = `$ ruby examples/client.rb\n${await output(ruby, 'client.rb')}$ python3 examples/client.py\n${await output(python, 'client.py')}`;
  expect(session).toBe(readFileSync(example('README.md'), 'utf8').match(/```console\n([^`]*)```/)[1]);
});
