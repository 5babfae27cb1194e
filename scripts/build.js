// Builds dist/: the WebAssembly kernels, the package's JavaScript and types, and the playground.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildKernels } from './build-kernels.js';
import { buildDigest, buildStamp, filesIn, isCurrent, root } from './sources.js';

/** @param {string} project */
function compile(project) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, '-p', project], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @returns {Promise<void>} */
async function build() {
  for (const stale of ['.digest', 'src', 'routes', 'codecs', 'playground']) {
    rmSync(join(root, 'dist', stale), { recursive: true, force: true });
  }
  await buildKernels();
  compile('.');
  compile('playground');
  for (const asset of filesIn(['playground']).filter((file) => /\.(html|css|svg)$/.test(file))) {
    cpSync(join(root, asset), join(root, 'dist', asset));
  }
  chmodSync(join(root, 'dist/src/cli/main.js'), 0o755);
  writeFileSync(buildStamp, buildDigest());
}

// npm runs this on every `npx polywire` in a clone, so it must cost nothing when there is nothing to do.
if (!isCurrent(buildStamp, buildDigest())) await build();
