// Compiles the AssemblyScript kernels. Every `codecs/**/kernel/exports.ts` is an entry of one module.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { digestOf, filesIn, isCurrent, root } from './sources.js';

/** The tracing build reports the byte span of each value to the inspector; the plain build has no such code. */
const BUILDS = [
  { file: 'kernels.wasm', tracing: 0 },
  { file: 'kernels-tracing.wasm', tracing: 1 },
];

const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
// The first KiB holds the registers of codecs/core/tape/layout.ts. Addresses stay below 2^31, where i32 and u32 agree.
const MEMORY_FLAGS = ['--memoryBase', '1024', '--initialMemory', '16', '--maximumMemory', '32767'];

/**
 * A decorator on a function is not TypeScript, and the linter could not parse it. So kernels ask for inlining with a
 * `// @inline` line. A wire.ts imports with the `.js` extension that TypeScript needs and AssemblyScript rejects.
 * @param {string} name
 * @param {string} folder
 * @returns {string | null}
 */
function readSource(name, folder) {
  try {
    const source = readFileSync(resolve(folder, name), 'utf8');
    return source.replace(/^\/\/ @inline\r?$/gm, '@inline').replace(/(from '[^']+)\.js'/g, "$1'");
  } catch {
    return null;
  }
}

/** @returns {Promise<void>} */
export async function buildKernels() {
  const sources = filesIn(['codecs']).filter((file) => /\/kernel\/|\/(layout|wire)\.ts$/.test(file));
  const folder = join(root, 'dist/wasm');
  const stamp = join(folder, '.digest');
  const digest = digestOf([...sources, 'scripts/build-kernels.js']);
  if (isCurrent(stamp, digest)) return;

  const { default: asc } = await import('assemblyscript/asc');
  const entries = sources.filter((file) => file.endsWith('/kernel/exports.ts'));
  // Function names make a CPU profile readable.
  const names = process.env.KERNEL_NAMES ? ['--debug'] : [];
  mkdirSync(folder, { recursive: true });
  for (const { file, tracing } of BUILDS) {
    const output = ['--baseDir', root, '--outFile', join(folder, file), '--use', `TRACING=${tracing}`];
    const { error } = await asc.main([...entries, ...FLAGS, ...MEMORY_FLAGS, ...names, ...output], {
      readFile: readSource,
      stderr: process.stderr,
    });
    if (error) throw error;
  }
  writeFileSync(stamp, digest);
}
