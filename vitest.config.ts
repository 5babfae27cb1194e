import { defineConfig } from 'vitest/config';
import { CoverageReporter } from './test/support/coverage-reporter.js';
import { SkipReporter } from './test/support/skip-reporter.js';

/** These files share no state, and loading Fastify and the engine anew for each would take longer than its tests. */
const PLUGIN_TESTS = { include: ['test/src/plugin/**/*.test.ts'], isolate: false };
const CODEC_TESTS = { include: ['test/{codecs,interop}/**/*.test.ts'], isolate: false };
const SHARING_MODULES = [...PLUGIN_TESTS.include, ...CODEC_TESTS.include];

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'isolated', include: ['test/**/*.test.ts'], exclude: SHARING_MODULES } },
      { extends: true, test: { name: 'codecs', ...CODEC_TESTS } },
      { extends: true, test: { name: 'plugin', ...PLUGIN_TESTS } },
      // The plugin depends on how Fastify works inside, so its tests also run on the oldest version that it supports.
      {
        extends: true,
        resolve: { alias: [{ find: /^fastify$/, replacement: 'fastify-oldest' }] },
        test: { name: 'oldest-fastify', ...PLUGIN_TESTS },
      },
    ],
    // By default one core is left idle, which on two cores is half the machine.
    maxWorkers: '100%',
    // Counting slows the tests of large documents severalfold.
    testTimeout: process.argv.includes('--coverage') ? 240_000 : 60_000,
    hookTimeout: 60_000,
    reporters: ['default', new SkipReporter(), new CoverageReporter()],
    // Coverage sees only the TypeScript that runs inside a test's own process. It cannot see the kernels, which run as
    // WebAssembly, nor child processes and worker threads, which run from dist/. So the command, the cluster and the
    // conversion workers show as untested although they are tested.
    coverage: {
      provider: 'v8',
      include: ['{codecs,routes,src}/**/*.ts'],
      exclude: ['**/kernel/**', 'test/**'],
      // CoverageReporter prints the summary. coverage/index.html has each file and line.
      reporter: ['html'],
    },
  },
});
