// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses every part of it.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { metric } from '../loadtest/http/metrics.js';
import { announcedUrl, cleanEnvironment, terminate } from '../loadtest/http/processes.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const TIMEOUT_MILLISECONDS = 600_000;
const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

const STRICT = { strict: true, skipLibCheck: false, target: 'es2022', types: ['node'], module: 'nodenext' };
const ISOLATED = { ...STRICT, noEmit: true, isolatedModules: true, verbatimModuleSyntax: true };
const COMPILER_OPTIONS = {
  strict: STRICT,
  isolated: { ...ISOLATED, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true },
  bundler: { ...ISOLATED, module: 'esnext', moduleResolution: 'bundler' },
};

/** `npm run` puts the checkout's tools on the path, where they would hide a missing dependency. */
const env = {
  ...cleanEnvironment(),
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.startsWith(ROOT))
    .join(delimiter),
};

/** Gives the standard output of a command that must succeed. */
function run(cwd: string, command: string, args: readonly string[], input = ''): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { cwd, env, timeout: TIMEOUT_MILLISECONDS }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
    child.stdin?.end(input || undefined);
  });
}

async function tarball(scratch: string): Promise<string> {
  const [{ filename }] = JSON.parse(await run(ROOT, 'npm', ['pack', '--json', '--pack-destination', scratch]));
  return join(scratch, filename);
}

/** A repository of what `git add --all` would commit, so that changes can be checked before they are committed. */
async function gitUrl(scratch: string): Promise<string> {
  const repository = join(scratch, 'repository');
  const listing = await run(ROOT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of listing.split('\0')) {
    if (file !== '' && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=polywire', '-c', 'user.email=polywire@localhost', '-c', 'commit.gpgSign=false'];
  await run(repository, 'git', ['init', '--quiet']);
  await run(repository, 'git', ['add', '--all']);
  await run(repository, 'git', [...identity, 'commit', '--quiet', '--message', 'Snapshot']);
  return `git+${pathToFileURL(repository)}`;
}

async function install(app: string, source: string): Promise<void> {
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(app, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source]);
}

const binOf = (app: string): string => join(app, 'node_modules/.bin/polywire');

async function checkCommand(app: string): Promise<void> {
  const polywire = (args: string, input?: string): Promise<string> => run(app, binOf(app), args.split(' '), input);
  assert.equal(await polywire('--version'), `${version}\n`);
  const hex = await polywire('convert --from json --to msgpack --output hex', '[9007199254740993]');
  assert.equal(hex.trim(), '91cf0020000000000001');
  assert.match(await polywire('inspect --input hex', '04087b063a06616906'), /symbol/);
}

async function checkServer(app: string, workers: number): Promise<void> {
  const flags = ['serve', '--port', '0', '--drain-delay', '0s', '--workers', String(workers)];
  const child = spawn(binOf(app), flags, { cwd: app, env, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const url = await announcedUrl(child);
    async function call(path: string, body?: string | Buffer): Promise<Buffer> {
      const reply = await fetch(new URL(path, url), { method: body === undefined ? 'GET' : 'POST', body });
      assert.equal(reply.status, 200, path);
      return Buffer.from(await reply.arrayBuffer());
    }
    const assets = [...String(await call('/')).matchAll(/<(?:script|link)[^>]* (?:src|href)="([^"]+)"/g)];
    assert.notEqual(assets.length, 0, 'The playground names no script or style');
    for (const [, path] of assets) await call(path);

    const large = JSON.stringify(Array.from({ length: 400_000 }, (_, id) => ({ id, name: 'item' })));
    const back = await call('/convert?from=cbor', await call('/convert?from=json&to=cbor', large));
    assert.ok(String(back) === large, 'A large document came back changed');
    assert.ok((await metric({ url }, 'polywire_pool_tasks_total')) >= 2, 'Conversions in worker threads');
  } finally {
    await terminate(child);
  }
  assert.equal(child.exitCode, 0);
}

async function checkTypes(app: string): Promise<void> {
  cpSync(join(ROOT, 'test/deploy/consumer'), app, { recursive: true });
  for (const [name, compilerOptions] of Object.entries(COMPILER_OPTIONS)) {
    writeFileSync(join(app, `${name}.json`), JSON.stringify({ compilerOptions, files: ['app.ts'] }));
    await run(app, process.execPath, [TSC, '-p', `${name}.json`]);
  }
}

const REQUIRE = "require('polywire/fastify'); require('polywire').encode('json', [1]).toString()";

/** In this order: the types' check compiles the application that the next one runs. */
const CHECKS: Record<string, (app: string) => Promise<unknown>> = {
  'the command': checkCommand,
  'the server, its playground and its threads': (app) => checkServer(app, 1),
  'the same with --workers 2': (app) => checkServer(app, 2),
  'the types': checkTypes,
  'the library and the plugin': (app) => run(app, process.execPath, ['app.js']),
  'require()': async (app) => assert.equal(await run(app, process.execPath, ['-p', REQUIRE]), '[1]\n'),
};

async function checkFrom(name: string, makeSource: (scratch: string) => Promise<string>): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'polywire-package-'));
  const app = join(scratch, 'app');
  try {
    await install(app, await makeSource(scratch));
    for (const [what, check] of Object.entries(CHECKS)) {
      await check(app);
      console.log(`ok  from ${name}: ${what}`);
    }
  } catch (error) {
    console.error(`FAILED  from ${name}:`, error);
    process.exitCode = 1;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

await Promise.all([checkFrom('npm pack', tarball), checkFrom('a git URL', gitUrl)]);
