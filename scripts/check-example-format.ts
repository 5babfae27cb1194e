// Follows "Adding a format" of CONTRIBUTING.md in a copy of the project, then lints, checks types and tests the copy.
// Arguments go to the test runner; without any, the whole suite runs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const guide = readFileSync(join(ROOT, 'CONTRIBUTING.md'), 'utf8');

function copyProject(copy: string): void {
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  // The compiled kernels are copied too, as the example does not change them.
  for (const file of [...listing.toString().split('\0'), 'dist/wasm']) {
    if (file !== '' && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
}

/** Each block of the example names its file in its first line. A block for a file that exists is added to it. */
function addExample(copy: string): void {
  const blocks = [...guide.matchAll(/^```ts\n\/\/ (codecs\/formats\/\S+)\n(.*?)^```/gms)];
  assert(blocks.length > 0, 'CONTRIBUTING.md has no example');
  for (const [, file, code] of blocks) {
    const path = join(copy, file);
    mkdirSync(dirname(path), { recursive: true });
    if (existsSync(path)) appendFileSync(path, code);
    else writeFileSync(path, code);
  }
}

const copy = mkdtempSync(join(tmpdir(), 'polywire-example-'));
const npm = (...args: string[]): void => void execFileSync('npm', args, { cwd: copy, stdio: 'inherit' });
try {
  copyProject(copy);
  addExample(copy);
  npm('exec', '--', 'biome', 'check', '--write', 'codecs/formats/index.ts');
  npm('exec', '--', 'biome', 'check', '--error-on-warnings', 'codecs/formats');
  npm('run', 'build');
  const [, command, shown] = /^```console\n\$ (.*--to tiny.*)\n(.*)\n```/m.exec(guide) ?? [];
  const polywire = `"${process.execPath}" dist/src/cli/main.js`;
  const printed = execFileSync('sh', ['-c', command.replace('npx polywire', polywire)], {
    cwd: copy,
    encoding: 'utf8',
  });
  assert.equal(printed, shown);
  npm('test', '--', ...process.argv.slice(2));
} finally {
  rmSync(copy, { recursive: true, force: true });
}
