// Each example of docs/library.md is compiled for a strict consumer and run; `x; // => y` is an assertion.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../../', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'polywire-docs-'));
afterAll(() => rmSync(folder, { recursive: true }));

const CLAIM = /^( *)(.+); \/\/ => (.+)$/gm;

function node(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  expect({ status, stderr, errors: stdout.match(/.*error.*/g) }).toEqual({ status: 0, stderr: '', errors: null });
  return stdout;
}

test('the examples compile and hold', { timeout: 60_000 }, () => {
  const page = readFileSync(join(root, 'docs/library.md'), 'utf8');
  const examples = [...page.matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code]) => code);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/polywire'), 'junction');
  for (const name of ['@types', 'long']) {
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  const header = "import { deepStrictEqual } from 'node:assert';\n";
  for (const [index, code] of examples.entries()) {
    const checked = code.replace(CLAIM, "$1deepStrictEqual($2 as unknown, $3); console.log('held');");
    writeFileSync(join(folder, `example-${index}.mts`), header + checked);
  }
  writeFileSync(join(folder, 'all.mjs'), examples.map((_, i) => `await import('./example-${i}.mjs');`).join('\n'));
  const compilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    exactOptionalPropertyTypes: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.mts'] }));

  node(join(root, 'node_modules/typescript/bin/tsc'));
  expect(node('all.mjs').match(/^held$/gm)).toHaveLength(page.match(/\/\/ => /g).length);
});
