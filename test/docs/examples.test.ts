// Runs the examples of the README, and those of the manual that no other test runs.
import { exec, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, describe, expect, it } from 'vitest';
import { startServer } from '../src/server/harness.js';
import { needs, programPeer } from '../support/needs.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MAIN = join(ROOT, 'dist/src/cli/main.js');
// Inside the project, so that `polywire` and its dependencies resolve.
const scratch = mkdtempSync(join(ROOT, 'dist/examples-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function block(page, language, containing) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'));
  return [...blocks].map(([, code]) => code).find((code) => code.includes(containing));
}

/** Runs the command of a `console` block, and expects the output that the block shows. */
async function expectSession(session) {
  const lines = session.trimEnd().split('\n');
  const isCommand = (line) => /^[$>] /.test(line);
  const command = lines
    .filter(isCommand)
    .map((line) => line.slice(2))
    .join('\n');
  const { stdout } = await promisify(exec)(command.replaceAll('npx polywire', `"${process.execPath}" "${MAIN}"`));
  expect(stdout.trimEnd()).toBe(lines.filter((line) => !isCommand(line)).join('\n'));
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((closed) => probe.close(closed));
  return port;
}

async function importBlock(name, code) {
  writeFileSync(join(scratch, name), code);
  return import(join(scratch, name));
}

describe('the README, with curl', needs(programPeer('curl')), () => {
  it('reads a Rails session', async () => {
    const server = await startServer();
    await expectSession(block('README.md', 'console', '/convert').replace('http://127.0.0.1:8080', server.url)).finally(
      () => server.stop(),
    );
  });

  it('runs the plugin, and the sidecar in front of it', async () => {
    const [port, sidecarPort] = [await freePort(), await freePort()];
    const code = block('README.md', 'js', 'polywire/fastify').replace('3000', `${port}, host: '127.0.0.1'`);
    const flags = block('README.md', 'sh', '--upstream').replace('3000', port).trim().split(' ').slice(2);
    const children = [
      spawn(process.execPath, ['--input-type=module', '-e', `${code}console.log('listening');`], { cwd: ROOT }),
      spawn(process.execPath, [MAIN, ...flags, '--port', sidecarPort]),
    ];
    try {
      await Promise.all(children.map((child) => once(child.stdout, 'data')));
      const session = block('README.md', 'console', '/echo');
      for (const each of [port, sidecarPort])
        await expectSession(session.replace('localhost:3000', `127.0.0.1:${each}`));
    } finally {
      for (const child of children) child.kill('SIGKILL');
    }
  });
});

it("runs the README's library example", async () => {
  const code = block('README.md', 'js', 'decode');
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', code], {
    cwd: ROOT,
    env: {},
  });
  expect(stdout).toBe(code.split('// ')[1]);
});

it.each(['README.md', 'docs/inspect.md'])('runs the command of %s', (page) =>
  expectSession(block(page, 'console', 'npx polywire')),
);

it('runs the TypeBox example', async () => {
  const code = block('docs/schemas.md', 'ts', 'typebox');
  const { result } = await importBlock(
    'typebox.ts',
    code.replace("'polywire'", "'../../src/index.js'").replace('\nencode(', '\nexport const result = encode('),
  );
  expect(`'${result}'\n`).toBe(code.split('// ')[1]);
});
