// The library and the plugin still have all that surface.ts lists.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { load, manifest, packageRoot } from '../support/package.js';
import * as released from './surface.js';

const library = load('polywire');
const plugin = load('polywire/fastify').default;
const TSC = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));

const ALL_OPTIONS = Object.entries({ ...released.OPTIONS, ...released.LIBRARY_OPTIONS });
const SAMPLES = {
  boolean: [true, false],
  string: ['a'],
  list: [['A']],
  object: [{}],
  array: [[]],
  function: [() => {}],
};
const valuesOf = (type) => (Array.isArray(type) ? type : SAMPLES[type]);
const errorWith = (code) => expect.objectContaining({ code });

describe('the package', () => {
  it('is an ES module with its entry points', () => {
    expect(manifest).toMatchObject({ name: 'polywire', type: 'module' });
    for (const name of released.ENTRY_POINTS) expect(load(name), name).toBeTypeOf('object');
  });

  it('exports its functions, and an instance has the five that convert', () => {
    for (const name of released.FUNCTIONS) expect(library[name], name).toBeTypeOf('function');
    for (const name of released.TYPES.polywire.Polywire)
      expect(library.createPolywire()[name], name).toBeTypeOf('function');
  });

  const data = Uint8Array.of(1);
  const ARGUMENTS = {
    PolywireError: ['malformed', 'a', { offset: 0, line: 1, column: 1, pointer: '', record: 0 }],
    CalendarDate: ['2024-01-15'],
    Decimal: ['19.99'],
    Rational: ['1/3'],
    EthereumBytes: [`0x${'00'.repeat(20)}`],
    EncodedString: [data, 'ISO-8859-1', true],
    Extension: [5, data],
    Float: [1, 32],
    RawRegexp: ['a', 'i', 'ruby'],
    SimpleValue: [16],
    Tagged: [99, 1],
    Timestamp: [1n, 2, 3600],
    RubyAnnotated: [[], { subclass: 'A' }],
    RubyBytes: ['A', data],
    RubyClass: ['A', 'module'],
    RubyDump: ['A', 1, '_dump_data'],
    RubyObject: ['A', { '@a': 1 }],
    RubyStruct: ['A', { a: 1 }],
  };

  it.each(Object.entries(released.CLASSES))('exports the class %s with its members', (name, members) => {
    const instance = name === 'RubySymbol' ? library.RubySymbol.for('a') : new library[name](...ARGUMENTS[name]);
    expect(instance).toBeInstanceOf(library[name]);
    // Every object inherits `toString` and `valueOf`, and those do not count.
    expect(members.filter((member) => [undefined, Object.prototype[member]].includes(instance[member]))).toEqual([]);
  });

  it('declares its types, with their members, options, error codes and loss names', () => {
    const union = (names) => names.map((name) => JSON.stringify(name)).join(' | ') || 'never';
    const within = (part, whole) => `null as unknown as (${part}) satisfies ${whole};`;
    const TYPE_OF = {
      boolean: 'boolean',
      string: 'string',
      list: 'string[]',
      array: 'never[]',
      function: '() => never',
    };
    const optionTypes = ['Options', 'ConvertOptions', 'StreamOptions', 'InspectOptions', 'PolywireOptions']
      .map((name) => `library.${name}`)
      .concat('plugin.PluginOptions');
    const lines = [
      "import * as library from 'polywire';",
      "import * as plugin from 'polywire/fastify';",
      'plugin.default satisfies Function;',
      ...released.FUNCTIONS.map((name) => `library.${name} satisfies Function;`),
      ...Object.entries({ ...released.CLASSES, ...released.TYPES.polywire }).map(([name, members]) =>
        within(union(members), `keyof library.${name}`),
      ),
      ...Object.entries(released.TYPES['polywire/fastify']).map(([name, members]) =>
        within(union(members), `keyof plugin.${name}`),
      ),
      ...optionTypes.flatMap((owner) =>
        ALL_OPTIONS.map(([name, type]) =>
          within(Array.isArray(type) ? union(type) : (TYPE_OF[type] ?? '{}'), `${owner}['${name}']`),
        ),
      ),
      within('boolean | { formats: string[]; exactJson: boolean }', 'plugin.RouteOptions'),
      within(union(Object.keys(released.LIMITS)), 'keyof library.Limits'),
      within(union(Object.keys(released.ERRORS)), 'library.ErrorCode'),
      within(union(released.LOSSES), 'library.LossName & keyof library.Losses'),
      within(`(${union(released.HELD_KINDS)})[]`, "library.CustomFormat['holds']"),
    ];

    const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(packageRoot, join(folder, 'node_modules/polywire'));
    symlinkSync(join(packageRoot, 'node_modules/@types'), join(folder, 'node_modules/@types'));
    writeFileSync(join(folder, 'user.mts'), lines.join('\n'));
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node user.mts'.split(' ');
    const { status, stdout } = spawnSync(process.execPath, [TSC, ...flags], { cwd: folder, encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  });
});

describe('the library', () => {
  it.each(ALL_OPTIONS)('takes the option %s, and checks its value', (name, type) => {
    for (const value of valuesOf(type)) library.createPolywire({ [name]: value });
    expect(() => library.createPolywire({ [name]: Symbol() })).toThrow(errorWith('invalid-option'));
  });

  it('takes a schema itself, as well as its name', () => {
    expect(library.convert('2', { from: 'json', to: 'json', schema: { type: 'number' } }).bytes.toString()).toBe('2.0');
  });

  it('takes a custom format that holds every released kind', () => {
    const own = { name: 'own', holds: released.HELD_KINDS, encode: String, decode: String };
    expect(
      library
        .createPolywire({ formats: [own] })
        .encode('own', undefined)
        .toString(),
    ).toBe('undefined');
  });

  it.each([
    ['maxBody', 'body-too-large', 'json', (size) => '1'.padEnd(size)],
    ['maxYamlBody', 'body-too-large', 'yaml', (size) => '1 #'.padEnd(size, 'a')],
    ['maxDepth', 'too-deep', 'json', (size) => '['.repeat(size) + ']'.repeat(size)],
    ['maxDigits', 'too-many-digits', 'json', (size) => '9'.repeat(size)],
  ])('has its default for %s', (name, code, from, documentOf) => {
    const convert = (size, limits?) => library.convert(documentOf(size), { from, to: 'json', limits });
    const limit = released.LIMITS[name];
    convert(limit);
    expect(() => convert(limit + 1)).toThrow(errorWith(code));
    convert(limit + 1, { [name]: limit + 1 });
  });

  it.each([
    ['maxOutput', 'output-too-large'],
    ['maxValues', 'too-many-values'],
  ])('takes the limit %s', (name, code) => {
    const options = { from: 'json', to: 'json', limits: { [name]: 2 } };
    expect(() => library.convert('[1,2,3]', options)).toThrow(errorWith(code));
  });

  it('gives each error code its status and title', () => {
    const described = Object.keys(released.ERRORS).map((code) => {
      const { status, title } = new library.PolywireError(code, 'a');
      return [code, [status, title]];
    });
    expect(Object.fromEntries(described)).toEqual(released.ERRORS);
  });
});

describe('the plugin', () => {
  const BIG = '9007199254740993';

  /** Posts a large integer as JSON to a route that returns the type of what it got. */
  async function ask(options, polywire, accept = 'application/json') {
    const app = Fastify();
    onTestFinished(() => app.close());
    await app.register(plugin, options);
    app.post('/', { config: { polywire } }, async ({ body }) => [typeof body]);
    return app.inject({
      method: 'POST',
      url: '/',
      payload: BIG,
      headers: { 'content-type': 'application/json', accept },
    });
  }

  it('takes every option of the library', async () => {
    for (const [name, type] of ALL_OPTIONS) {
      const app = Fastify();
      await app.register(plugin, { [name]: valuesOf(type)[0] });
      await app.close();
    }
  });

  it('takes exactJson, for the app or for a route', async () => {
    expect((await ask({}, undefined)).json()).toEqual(['number']);
    expect((await ask({ exactJson: true }, true)).json()).toEqual(['bigint']);
    expect((await ask({}, { exactJson: true })).json()).toEqual(['bigint']);
    expect((await ask({ exactJson: true }, false)).json()).toEqual(['number']);
  });

  it('takes formats, for the app or for a route', async () => {
    expect((await ask({ formats: ['json'] }, undefined, 'application/cbor')).statusCode).toBe(406);
    expect((await ask({}, { formats: ['json'] }, 'application/cbor')).statusCode).toBe(406);
  });

  it('takes a custom format, by itself or in an instance', async () => {
    const formats = [{ name: 'own', encode: String, decode: String }];
    for (const options of [{ formats }, { instance: library.createPolywire({ formats }) }]) {
      expect((await ask(options, undefined, 'application/x-own')).body).toBe('number');
    }
  });

  it('offers each format that needs no schema, under each of its media types', async () => {
    const formats = released.FORMATS.filter(({ name }) => name !== 'unspoken' && name !== 'wsbps');
    for (const type of formats.flatMap(({ mediaTypes }) => mediaTypes)) {
      expect((await ask({}, undefined, type)).headers['content-type'].split(';')[0]).toBe(type);
    }
  });
});
