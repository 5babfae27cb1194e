// Lets `npm start` and `npm test` work alone on a fresh clone: installs and builds whatever is missing or stale.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './sources.js';

const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(join(root, 'node_modules', name, 'package.json')),
);
if (!installed) {
  const { status } = spawnSync('npm ci --include=dev', { cwd: root, stdio: ['ignore', 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}
await import('./build.js');
