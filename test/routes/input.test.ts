// What the server's own endpoints accept beyond what the plugin and the proxy do: compressed files and more media types.
import { gunzipSync, gzipSync } from 'node:zlib';
import Fastify from 'fastify';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import polywire from '../../src/plugin/index.js';
import { echo, proxied, replying } from '../src/proxy/support.js';
import { startServer } from '../src/server/harness.js';
import { hex } from '../support/index.js';

const FURTHER_TYPES = [
  ['application/senml+cbor', hex('820102')],
  ['application/openapi+yaml', '- 1\n- 2\n'],
  ['text/x-yaml', '- 1\n- 2\n'],
  ['application/ndjson', '1\n2\n'],
  ['application/cbor-seq', hex('0102')],
  ['application/json-seq', '\x1e1\n\x1e2\n'],
];
const FOREIGN_JSON = 'application/json; indent=4; sort-keys=true; whole-floats=integer; compress=gzip';
const MSGPACK = { 'content-type': 'application/msgpack' };

describe('the endpoints', () => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer({ maxBody: '4MiB' });
  });
  afterAll(() => server.stop());

  it.each(FURTHER_TYPES)('read and write %s', async (type, body) => {
    expect((await server.post('/convert?to=msgpack', body, { 'content-type': type })).bytes).toEqual(hex('920102'));
    const { headers, bytes } = await server.post('/convert', '[1,2]', { accept: type });
    expect([headers['content-type'].split(';')[0], bytes]).toEqual([type, Buffer.from(body)]);
  });

  it('stream JSON text sequences, whose records may have several lines', async () => {
    const post = (body) => server.post('/convert/stream', body, { 'content-type': 'application/json-seq' });
    expect((await post('\x1e{\n "a": 1\n}\n\x1e\x1e2\n')).text()).toBe('{"a":1}\n2\n');
    expect((await post('\x1e[\n1]\n\x1e12')).json()).toMatchObject({ code: 'truncated', record: 1, line: 3 });
  });

  it('open a compressed file, and say so in an inspection', async () => {
    const file = gzipSync(hex('81a2696407'));
    for (const headers of [{}, MSGPACK, { 'content-type': 'application/gzip' }])
      expect((await server.post('/convert', file, headers)).text()).toBe('{"id":7}');
    expect((await server.post('/inspect', file)).json()).toMatchObject({ format: 'msgpack', compression: 'gzip' });
  });

  it('leave a file that expands far to a worker, and refuse one that passes the limit', async () => {
    const before = await server.metric('polywire_pool_tasks');
    expect((await server.post('/convert?from=json', gzipSync(`${' '.repeat(3_000_000)}1`))).text()).toBe('1');
    expect(await server.metric('polywire_pool_tasks')).toBeGreaterThan(before);
    expect((await server.post('/convert', gzipSync(Buffer.alloc(5_000_000)))).status).toBe(413);
  });

  it('compress a result, but not an error', async () => {
    const { headers, bytes } = await server.post('/convert?compress=gzip', '[1]');
    expect([headers['content-type'], `${gunzipSync(bytes)}`]).toEqual(['application/gzip', '[1]']);
    const failed = await server.post('/convert?from=json', '[', { accept: 'application/yaml; compress=gzip' });
    expect(failed.text()).toContain('code: truncated');
  });

  it('open and compress a stream', async () => {
    const lines = '{"id":7}\n'.repeat(30_000);
    const { bytes } = await server.post('/convert/stream?from=ndjson&compress=gzip', gzipSync(lines));
    expect(`${gunzipSync(bytes)}` === lines).toBe(true);
    const cut = await server.post('/convert/stream?from=ndjson', gzipSync('1\n').subarray(0, 10));
    expect(cut.json()).toMatchObject({ code: 'truncated', detail: expect.stringContaining('gzip') });
  });
});

describe('the proxy', () => {
  it('opens no body, and passes the further media types through', async () => {
    const proxy = await proxied(echo);
    expect((await proxy.post('/', gzipSync(hex('01')), MSGPACK)).status).toBe(400);
    for (const [type, body] of FURTHER_TYPES) {
      await proxy.post('/', body, { 'content-type': type, accept: type });
      expect(proxy.seen.at(-1)).toMatchObject({
        headers: { 'content-type': type, accept: type },
        body: Buffer.from(body),
      });
    }
  });

  it('leaves JSON alone whose parameters may be meant for the upstream', async () => {
    const proxy = await proxied(echo);
    const headers = { 'content-type': FOREIGN_JSON, accept: FOREIGN_JSON };
    expect((await proxy.post('/', '{"b": 1.0, "a": 2}', headers)).text()).toBe('{"b": 1.0, "a": 2}');
    expect(proxy.seen.at(-1).headers).toMatchObject(headers);
  });

  it('labels a reply as gzip only if it is', async () => {
    const proxy = await proxied((response, { url }) => replying('[1]', {}, Number(url.slice(1)))(response));
    const get = (path) => proxy.get(path, { accept: 'application/msgpack; compress=gzip' });
    const [found, missing] = [await get('/200'), await get('/404')];
    expect([found.headers['content-type'], gunzipSync(found.bytes)]).toEqual(['application/gzip', hex('9101')]);
    expect([missing.headers['content-type'], missing.bytes]).toEqual(['application/msgpack', hex('9101')]);
  });
});

it('the plugin has only the further media types that it is told to offer', async () => {
  const app = Fastify();
  await app.register(polywire, { formats: ['json', 'cbor', 'yaml', 'ndjson', 'cbor-seq'] });
  app.post('/', async ({ body }) => body);
  for (const [type, payload] of FURTHER_TYPES) {
    const { statusCode } = await app.inject({ method: 'POST', url: '/', headers: { 'content-type': type }, payload });
    expect([type, statusCode]).toEqual([type, type === 'application/cbor-seq' ? 200 : 415]);
  }
});

it.each(['compress=none', 'indent=tab', 'dialect=v2', 'cycles=1', 'envelope=v2'])(
  'the plugin passes over %s',
  async (parameter) => {
    const app = Fastify();
    await app.register(polywire);
    app.post('/', async ({ body }) => body);
    const type = `application/msgpack; ${parameter}`;
    const headers = { 'content-type': type, accept: type };
    expect((await app.inject({ method: 'POST', url: '/', headers, payload: hex('9101') })).rawPayload).toEqual(
      hex('9101'),
    );
  },
);

it('the plugin leaves JSON to Fastify unless a parameter that applies to JSON is there', async () => {
  const app = Fastify();
  await app.register(polywire);
  app.post('/', async ({ body }) => [typeof body[0]]);
  const post = async (type) => {
    const headers = { 'content-type': type, accept: type };
    return (await app.inject({ method: 'POST', url: '/', headers, payload: '[9007199254740993]' })).body;
  };
  expect(await post(FOREIGN_JSON)).toBe('["number"]');
  expect(await post('application/json; pretty=true; indent=1')).toMatch(/^\[\n "/);
});
