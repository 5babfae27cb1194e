// The built package, as its users get it. TESTED_PACKAGE names the folder of another build, such as a release.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const packageRoot = resolve(process.env.TESTED_PACKAGE ?? fileURLToPath(new URL('../..', import.meta.url)));
export const manifest = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
export const COMMAND = join(packageRoot, manifest.bin.polywire);

/** Loads an entry point, such as `polywire/fastify`, through the package's `exports`. */
export const load = createRequire(join(packageRoot, 'package.json'));
