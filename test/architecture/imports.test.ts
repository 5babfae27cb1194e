// The import rules of docs/architecture.md. Type imports count as much as any other.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { REGISTRY } from '../../codecs/index.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Lowest first. */
const LAYERS = ['base', 'tape', 'format', 'transform', 'values', 'engine'];
/** What each folder of src/ may import besides itself, routes/ and the entry of codecs/. */
const SOURCE_FOLDERS = {
  http: [],
  library: ['http'],
  plugin: ['http', 'library'],
  proxy: ['http'],
  server: ['http', 'proxy'],
  cli: ['http', 'server'],
  'index.ts': ['http', 'library'],
};
const MAX_FILES_IN_A_CYCLE = 4;

const textOf = (file) => readFileSync(ROOT + file, 'utf8');
const files = ['codecs', 'routes', 'src'].flatMap((folder) =>
  readdirSync(ROOT + folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
);

function specifiersIn(text) {
  return [...text.matchAll(/(?:^(?:import|export)\b[^;']*?\bfrom |^import |\bimport\()'([^']+)'/gm)].map(
    ([, name]) => name,
  );
}

/** The files of the project that a file imports. Kernels leave out the extension. */
function importsOf(file) {
  return specifiersIn(textOf(file))
    .filter((specifier) => specifier.startsWith('.'))
    .map((specifier) => `${posix.join(posix.dirname(file), specifier).replace(/\.js$/, '')}.ts`);
}

const graph = new Map(files.map((file) => [file, importsOf(file)]));

function isAllowed(importer, imported) {
  const [from, to] = [importer.split('/'), imported.split('/')];
  if (from[0] !== 'codecs' && to[0] === 'codecs') return imported === 'codecs/index.ts';
  if (from[0] === 'routes') return to[0] === 'routes';
  if (from[0] === 'src') return to[0] === 'routes' || to[1] === from[1] || SOURCE_FOLDERS[from[1]].includes(to[1]);
  if (to[0] !== 'codecs' || imported === 'codecs/index.ts') return false;
  if (importer === 'codecs/index.ts') return to[1] === 'core' || imported === 'codecs/formats/index.ts';
  if (from[1] === 'core') return to[1] === 'core' && LAYERS.indexOf(to[2]) <= LAYERS.indexOf(from[2]);
  if (importer === 'codecs/formats/index.ts') return to[3] === 'format.ts';
  if (to[1] === 'core') return to[2] !== 'engine';
  return to[2] === from[2] || (REGISTRY.get(from[2]).bases ?? []).includes(to[2]);
}

function reachableFrom(edges, start) {
  const reached = new Set(edges.get(start));
  for (const file of reached) for (const next of edges.get(file)) reached.add(next);
  return reached;
}

/** The groups of nodes in which each reaches all the others. */
function cyclesIn(edges) {
  const reach = new Map([...edges.keys()].map((node) => [node, reachableFrom(edges, node)]));
  const cycles = [...reach].map(([node, reached]) => [...reached].filter((other) => reach.get(other).has(node)).sort());
  return [...new Set(cycles.map(String))].filter(Boolean).map((cycle) => cycle.split(','));
}

describe('the checks themselves', () => {
  it('see every form of import', () => {
    const text =
      "import type { A } from './a.js';\nimport {\n  b,\n} from './b';\nexport * from './c.js';\nimport './d.js';\nawait import('./e.js');";
    expect(specifiersIn(text)).toEqual(['./a.js', './b', './c.js', './d.js', './e.js']);
    expect([...graph.values()].flat().filter((file) => !graph.has(file))).toEqual([]);
  });

  it.each([
    ['codecs/core/tape/builder.ts', 'codecs/core/engine/job.ts'],
    ['codecs/core/engine/detect.ts', 'codecs/formats/json/format.ts'],
    ['codecs/formats/cbor/reader.ts', 'codecs/formats/msgpack/reader.ts'],
    ['codecs/formats/cbor/reader.ts', 'codecs/core/engine/job.ts'],
    ['codecs/index.ts', 'src/http/errors.ts'],
    ['routes/convert.ts', 'src/http/errors.ts'],
    ['src/cli/main.ts', 'codecs/core/base/errors.ts'],
    ['src/proxy/relay.ts', 'src/server/runtime.ts'],
  ])('forbid %s to import %s', (importer, imported) => {
    expect(isAllowed(importer, imported)).toBe(false);
  });

  it('find a cycle', () => {
    expect(cyclesIn(new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b', 'd'], d: [] })))).toEqual([['b', 'c']]);
  });
});

it('has only the documented folders', () => {
  expect(readdirSync(`${ROOT}codecs`).sort()).toEqual(['core', 'formats', 'index.ts']);
  expect(readdirSync(`${ROOT}codecs/core`).sort()).toEqual(LAYERS.toSorted());
  expect(readdirSync(`${ROOT}src`).sort()).toEqual(Object.keys(SOURCE_FOLDERS).sort());
});

it('imports in one direction only', () => {
  const broken = [...graph].flatMap(([file, imports]) =>
    imports.filter((imported) => !isAllowed(file, imported)).map((imported) => `${file} imports ${imported}`),
  );
  expect(broken).toEqual([]);
});

it('has no cycle beyond a few files in one folder', () => {
  const isSmall = (cycle) => cycle.length <= MAX_FILES_IN_A_CYCLE && new Set(cycle.map(posix.dirname)).size === 1;
  expect(cyclesIn(graph).filter((cycle) => !isSmall(cycle))).toEqual([]);
});

it('gives every format folder the same files, and a line in the list', () => {
  const folders = readdirSync(`${ROOT}codecs/formats`).filter((name) => name !== 'index.ts');
  expect(folders.sort()).toEqual(REGISTRY.formats.map(({ name }) => name).sort());
  for (const { name, options, sizeLimit, bases = [] } of REGISTRY.formats) {
    const folder = `codecs/formats/${name}`;
    const parts = ['holds', 'reader', 'writer', ...(options || sizeLimit ? ['options'] : [])];
    expect(graph.get(`${folder}/format.ts`)).toEqual(
      expect.arrayContaining(parts.map((part) => `${folder}/${part}.ts`)),
    );
    expect(existsSync(`${ROOT}${folder}/options.ts`), name).toBe(parts.includes('options'));
    const imported = files.filter((file) => file.startsWith(`${folder}/`)).flatMap((file) => graph.get(file));
    const unused = bases.filter((base) => !imported.some((file) => file.startsWith(`codecs/formats/${base}/`)));
    expect(unused, `${name} declares bases that it does not use`).toEqual([]);
  }
});

/** The lines of code, without comments, that match a pattern. */
function linesMatching(pattern, prefix) {
  return files
    .filter((file) => file.startsWith(prefix))
    .flatMap((file) =>
      textOf(file)
        .replace(/\/\*.*?\*\/|(?<![:\\])\/\/.*?$/gms, '')
        .split('\n')
        .filter((line) => pattern.test(line))
        .map((line) => `${file}: ${line.trim()}`),
    );
}

it("keeps the formats' names, options and limits out of the core", () => {
  const names = REGISTRY.formats.map(({ name }) => name);
  const { textOptions } = REGISTRY.options;
  // The core declares `dictionary` for formats to share, and JavaScript values have `instanceVarPrefix` too.
  const own = textOptions.filter(({ owners }) => owners.length === 1).map(({ name }) => name);
  const limits = REGISTRY.formats.flatMap(({ sizeLimit }) => sizeLimit?.name ?? []);
  const pattern = new RegExp(
    `['"](${names.join('|')})['"]|options\\.(${own.join('|')})\\b|\\b(${limits.join('|')})\\b`,
  );
  expect(linesMatching(pattern, 'codecs/core/')).toEqual([]);
});

it("decides nothing by comparing a format's name", () => {
  const names = REGISTRY.formats.map(({ name }) => name).join('|');
  expect(linesMatching(new RegExp(`([nN]ame|[fF]ormat|from|to) [=!]== '(${names})'|case '(${names})'`), '')).toEqual(
    [],
  );
});

it('keeps HTTP and flags out of codecs/', () => {
  const packages = files.filter((file) => file.startsWith('codecs/')).flatMap((file) => specifiersIn(textOf(file)));
  expect(packages.filter((name) => /fastify|undici|commander|^node:(https?|net)$/.test(name))).toEqual([]);
  expect(
    linesMatching(/\bcurl\b|Content-Type|\bstatus(Code)?(:| [=!<>]=+) [45]\d\d\b|[ '`]--[a-z]+/, 'codecs/'),
  ).toEqual([]);
});
