// The command and the server still have all that surface.ts lists.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { open, spawnCommand, spawnServer, until } from '../src/server/harness.js';
import { COMMAND } from '../support/package.js';
import * as released from './surface.js';

const kebabCase = (name) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
/** The items of `list` that `wanted` has, in the order of `list`. It equals `wanted` if items were only added. */
const withoutAdditions = (list, wanted) => list.filter((item) => wanted.includes(item));

function polywire(words, input = '') {
  const args = [COMMAND, ...words.split(' ').filter(Boolean)];
  return spawnSync(process.execPath, args, { input, env: { PATH: process.env.PATH }, encoding: 'utf8' });
}

/** The flags of a help page, each in the notation of surface.ts, both with and without its default. */
function flagsIn(help) {
  const entries = help.replace(/\n {8,}/g, ' ').matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( [<[]\S+)?(.*)$/gm);
  return [...entries].flatMap(([, short, long, value, description]) => {
    const preset = /\(default: (\S+)\)/.exec(description)?.[1] ?? '';
    const forms = value === undefined ? [long] : [`${long}=`, `${long}=${preset}`];
    return forms.flatMap((form) => [form, `${short},${form}`]);
  });
}

describe('the command', () => {
  it.each(Object.entries(released.COMMANDS))('"polywire %s" has its flags and their defaults', (name, flags) => {
    const { status, stdout } = polywire(`${name} --help`);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: polywire ${name}`)]);
    expect(flags.filter((flag) => !flagsIn(stdout).includes(flag))).toEqual([]);
  });

  it.each(released.EXITS)('exits with %i for "%s"', (code, words, input) => {
    const { status, stderr } = polywire(words, input);
    expect(status, stderr).toBe(code);
  });

  it('documents exit code 1', () => {
    expect(polywire('--help').stdout).toMatch(/^ +1 +an unexpected failure/m);
  });
});

describe('the server', () => {
  let server: Awaited<ReturnType<typeof spawnServer>>;
  let listing: Record<string, never>;
  beforeAll(async () => {
    server = await spawnServer();
    listing = (await server.get('/formats')).json();
  });
  afterAll(() => server.stop());

  async function expectRoutes({ url, send }, prefix) {
    const query = '?from=ndjson&to=msgpack';
    for (const route of released.ROUTES) {
      const [method, path] = route.split(' ');
      const reply = await (method === 'POST'
        ? send(prefix + path + (path === '/inspect' ? '?from=json' : query), '1\n', { method })
        : send(prefix + path, undefined, { method }));
      expect(reply.status, route).toBe(200);
    }
    const socket = new WebSocket(url.replace('http', 'ws') + prefix + released.SOCKET_ROUTE + query);
    await once(socket, 'open');
    socket.send('1');
    expect((await once(socket, 'message'))[0].toString('hex')).toBe('9101');
    socket.close();
  }

  it('has its routes', () => expectRoutes(server, ''));

  it('has its routes under a prefix when it is a proxy', async () => {
    const proxy = await spawnServer(['--upstream', server.url]);
    onTestFinished(() => proxy.stop());
    await expectRoutes(proxy, released.PROXY_PREFIX);
  });

  it('has its formats in their order, with their media types and extensions', () => {
    const names = released.FORMATS.map(({ name }) => name);
    expect(
      withoutAdditions(
        listing.formats.map(({ name }) => name),
        names,
      ),
    ).toEqual(names);
    for (const { name, mediaTypes, extensions } of released.FORMATS) {
      const format = listing.formats.find((listed) => listed.name === name);
      expect([format.mediaType, ...withoutAdditions(format.aliases, mediaTypes)]).toEqual(mediaTypes);
      expect([format.extensions[0], ...withoutAdditions(format.extensions.slice(1), extensions)]).toEqual(extensions);
    }
  });

  it.each(Object.entries(released.OPTIONS))('lists the option %s, and takes it in a query', async (option, type) => {
    const name = kebabCase(option);
    const isChoice = Array.isArray(type);
    expect(listing.options.find((listed) => listed.name === name)).toMatchObject(
      isChoice ? { type: 'choice', values: expect.arrayContaining(type) } : { type },
    );
    // Names and values are checked before the conversion, which may then fail for a reason of its own.
    for (const value of isChoice ? type : [type === 'boolean' ? 'true' : 'a']) {
      const reply = await server.post(`/convert?from=marshal&${name}=${value}`, '\x04\b0');
      expect(reply.text()).not.toMatch(/Unknown option|Invalid value/);
    }
  });

  it('has its default limits', () => {
    expect(listing.limits).toMatchObject(released.LIMITS);
  });

  it('reads its environment variables', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
    const [schemas, dictionaries] = [mkdtempSync(join(folder, 'schemas-')), mkdtempSync(join(folder, 'words-'))];
    writeFileSync(join(schemas, 'Point.json'), '{"type":"object"}');
    const socketPath = join(folder, 'socket');
    const values = {
      PORT: '0',
      HOST: '127.0.0.1',
      SOCKET: socketPath,
      TOKEN: 'token',
      SCHEMAS: schemas,
      DICTIONARIES: dictionaries,
      PLAYGROUND: 'false',
      LOG_LEVEL: 'info',
      ACCESS_LOG: 'true',
      UPSTREAM: server.url,
      UPSTREAM_FORMAT: 'marshal',
      ALLOW_CLASS: 'User',
      WORKERS: '1',
      THREADS: '1',
      MAX_IN_FLIGHT: '1MiB',
    };
    const valueFor = (name) => values[name] ?? (name.startsWith('MAX') ? '5000' : name === 'DRAIN_DELAY' ? '0' : '20s');
    const env = Object.fromEntries(released.VARIABLES.map((name) => [name, valueFor(name.replace('POLYWIRE_', ''))]));
    const { child, logs, exited } = spawnCommand([], { ...env, POLYWIRE_NO_SUCH_SETTING: '1' });
    onTestFinished(async () => {
      child.kill('SIGTERM');
      await exited;
      rmSync(folder, { recursive: true });
    });
    await until(() => child.exitCode !== null || logs.some(({ url }) => url));
    expect(child.exitCode === null ? '' : (await exited).stderr).toBe('');

    // The server warns of each variable that it does not read.
    expect(logs.flatMap(({ variable }) => variable ?? [])).toEqual(['POLYWIRE_NO_SUCH_SETTING']);
    const get = (path, headers = { authorization: 'Bearer token' }) => {
      const { request, reply } = open(`http://localhost${released.PROXY_PREFIX}${path}`, {
        method: 'GET',
        socketPath,
        headers,
      });
      request.end();
      return reply;
    };
    const { limits } = (await get('/formats')).json();
    for (const name of Object.keys(released.LIMITS)) expect(limits[name], name).toBe(5000);
    expect((await get('/schemas')).text()).toContain('Point');
    expect([(await get('/formats', {})).status, (await get('/')).status]).toEqual([401, 404]);
  });
});
