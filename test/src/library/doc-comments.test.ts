// Runs each @example in the built declarations, which is where an editor finds it. `x; // => y` is an assertion.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as library from '../../../src/index.js';
import polywire from '../../../src/plugin/index.js';
import { newApp } from '../plugin/support.js';

const AsyncFunction = (async () => {}).constructor;

describe.each(['index', 'library/instance', 'library/types', 'plugin/index', 'plugin/options'])('%s.d.ts', (name) => {
  const examplesIn = (path) =>
    [...readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8').matchAll(/@example(.*?)\*\//gs)].map(
      ([, code]) => code.replace(/^ *\* /gm, '').trim(),
    );
  const examples = examplesIn(`dist/src/${name}.d.ts`);

  test('has every example of its source', () => {
    expect(examples).toEqual(examplesIn(`src/${name}.ts`));
    expect(examples).not.toEqual([]);
  });

  test.each(examples)('runs %s', async (example) => {
    const app = newApp();
    if (!example.includes('app.register')) await app.register(polywire);
    const scope = { ...library, app, polywire, expect };
    const code = example.replace(/^(.+); \/\/ => (.+)$/gm, 'expect($1).toEqual($2);');
    await new AsyncFunction(...Object.keys(scope), `{ ${code} }`)(...Object.values(scope));
    await app.ready();
  });
});
