import { AsyncLocalStorage } from 'node:async_hooks';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { brotliCompressSync, createGunzip, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import proxy from '@fastify/http-proxy';
import { describe, expect, it } from 'vitest';
import { encode } from '../../../../src/index.js';
import polywire from '../../../../src/plugin/index.js';
import { MARSHAL, MSGPACK, newApp, pack, post, unpack } from '../support.js';
import { expectJson, JSON_TYPE, jsonApp, ORDERS, YAML } from './support.js';

const TYPED_JSON = 'application/vnd.polywire+json';
const echo = async (request) => request.body;
const send = (app, payload, headers, url = '/') =>
  app.inject({ method: 'POST', url, payload, headers: { 'content-type': MSGPACK, ...headers } });

async function echoApp(pluginOptions?, options?, routeOptions = {}) {
  const app = await jsonApp(pluginOptions, options);
  return app.post('/', routeOptions, echo);
}

describe('what the app sees', () => {
  it('is the plain JSON form of each value, and the client is told of the losses', async () => {
    const app = await echoApp();
    const response = await send(app, pack({ at: new Date(0), key: Buffer.from([255]) }));
    expectJson(response, { at: '1970-01-01T00:00:00Z', key: '/w==' });
    expect(response.headers['polywire-loss']).toBe('time-to-string=1, bytes-to-base64=1');
    expect((await send(app, pack({ a: 1 }))).headers).not.toHaveProperty('polywire-loss');
  });

  it('is a JSON request, from the first hook on, also for a chunked body', async () => {
    const app = await jsonApp();
    const seen = [];
    app.addHook('onRequest', async (request) => void seen.push(request.headers['content-type']));
    app.addHook('preParsing', async ({ headers }, _reply, payload) => {
      seen.push(await text(payload), headers['content-length'], headers['transfer-encoding']);
      return Readable.from([seen[1]]);
    });
    app.post('/', echo);
    const bytes = pack({ a: 1 });
    await send(app, Readable.from([bytes.subarray(0, 2), bytes.subarray(2)]), { 'transfer-encoding': 'chunked' });
    expect(seen).toEqual([JSON_TYPE, '{"a":1}', '7', undefined]);
  });

  it('includes the async context of its hooks', async () => {
    const app = await jsonApp();
    const storage = new AsyncLocalStorage();
    app.addHook('onRequest', (_request, _reply, done) => storage.run('user', done));
    app.post('/', async () => [storage.getStore()]);
    const url = await app.listen({ port: 0, host: '127.0.0.1' });
    const body = pack('a'.repeat(200_000));
    const response = await fetch(url, { method: 'POST', headers: { 'content-type': MSGPACK }, body });
    expect(await response.json()).toEqual(['user']);
  });

  it('is not changed by options for writing', async () => {
    const app = await jsonApp({ pretty: true });
    app.addContentTypeParser(JSON_TYPE, { parseAs: 'string' }, async (_request, json) => ({ json }));
    app.post('/', echo);
    const response = await send(app, pack([1]).toString('hex'), { 'content-type': `${MSGPACK};input=hex;output=hex` });
    expectJson(response, { json: '[1]' });
  });

  it('leaves JSON, its parameters and other types to Fastify', async () => {
    const app = await echoApp();
    expectJson(await send(app, '{"a":[1]}', { 'content-type': `${JSON_TYPE}; select="/a"` }), { a: [1] });
    for (const type of [YAML, 'application/ld+json'])
      expect((await send(app, '{}', { 'content-type': type })).json().code).toBe('FST_ERR_CTP_INVALID_MEDIA_TYPE');
  });
});

describe("the app's guards", () => {
  const formats = ['yaml', 'typed-json', 'msgpack'];

  it('refuse __proto__ beside an integer key', async () => {
    const app = await echoApp({ formats });
    expect((await post(app, '/', '1: 2\n__proto__: {admin: true}', YAML)).statusCode).toBe(400);
  });

  it.each(['1: 1\nrole: admin', 'role: !!binary YWRtaW4='])('see what the handler gets for %j', async (body) => {
    const schema = { body: { type: 'object', properties: { role: { type: 'string' } } } };
    let checked: unknown;
    const preValidation = async (request) => {
      checked = request.body.role;
    };
    const app = await echoApp({ formats }, {}, { schema, preValidation });
    expect(unpack(await post(app, '/', body, YAML)).role).toBe(checked);
  });

  it('judge maxLength by the text that the handler gets', async () => {
    const schema = { body: { type: 'object', properties: { s: { type: 'string', maxLength: 8 } } } };
    const app = await echoApp({ formats }, {}, { schema });
    for (const digits of [`1${'0'.repeat(300)}`, `1${'0'.repeat(50_000)}`]) {
      const asJson = await post(app, '/', `{"s":${digits}}`, JSON_TYPE);
      expect(unpack(await post(app, '/', `s: ${digits}`, YAML))).toEqual(unpack(asJson));
    }
  });

  it('get a time as text', async () => {
    const schema = { body: { type: 'object', properties: { at: { type: 'string' } } } };
    const app = await echoApp({ formats }, {}, { schema });
    const response = await post(app, '/', '{"at":{"$time":"2020-01-01T00:00:00Z"}}', TYPED_JSON);
    expect(unpack(response)).toEqual({ at: '2020-01-01T00:00:00Z' });
  });

  it('validate by the JSON entry of a schema by media type', async () => {
    const schema = { body: { content: { [JSON_TYPE]: { schema: { type: 'object', required: ['id'] } } } } };
    const app = await echoApp({}, {}, { schema });
    expect(unpack(await post(app, '/', pack({}))).code).toBe('FST_ERR_VALIDATION');
  });

  it('keep a body from choosing the status or the headers', async () => {
    const app = await echoApp({ formats });
    const body = '{"$error":"Error","message":"x","statusCode":401,"headers":{"set-cookie":"sid=chosen"}}';
    const { statusCode, headers } = await post(app, '/', body, TYPED_JSON);
    expect([statusCode, headers['set-cookie']]).toEqual([200, undefined]);
  });

  it('cannot be loosened by a parameter', async () => {
    const app = await echoApp({ strict: true });
    const response = await send(app, pack([new Date(0)]), { 'content-type': `${MSGPACK}; strict=false` });
    expect([response.statusCode, response.json().code]).toEqual([422, 'lossy']);
  });
});

describe("the app's parsers", () => {
  it('still refuse when they have been removed or replaced', async () => {
    const app = await jsonApp();
    app.removeAllContentTypeParsers();
    app.post('/none', echo);
    app.register(async (scope) => {
      scope.addContentTypeParser(JSON_TYPE, { parseAs: 'string' }, async (request, json) => {
        if (request.headers['x-signature'] !== 'good') throw Object.assign(new Error('Unsigned'), { statusCode: 401 });
        return JSON.parse(json);
      });
      scope.post('/', echo);
    });
    expect((await send(app, pack({}), {}, '/none')).statusCode).toBe(415);
    expect((await send(app, pack({}))).statusCode).toBe(401);
    expectJson(await send(app, pack({ a: 1 }), { 'x-signature': 'good' }), { a: 1 });
  });

  it('get the bytes of a type that they name', async () => {
    const app = await jsonApp();
    app.addContentTypeParser(MSGPACK, { parseAs: 'buffer' }, async (_request, bytes) => [bytes.toString('hex')]);
    app.post('/', echo);
    expectJson(await send(app, pack(1)), ['01']);
  });

  it('let @fastify/http-proxy pass on JSON, compressed if the body was, and other types', async () => {
    const upstream = newApp();
    upstream.removeAllContentTypeParsers();
    upstream.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, bytes) => bytes);
    upstream.post('/x', async ({ headers, body }) => [
      headers['content-type'],
      (headers['content-encoding'] ? gunzipSync(body) : body).toString('latin1'),
    ]);
    const app = await jsonApp();
    await app.register(proxy, { upstream: await upstream.listen({ port: 0, host: '127.0.0.1' }) });
    const passed = async (payload, headers?) => (await send(app, payload, headers, '/x')).json();
    expect(await passed(pack({ a: 1 }))).toEqual([JSON_TYPE, '{"a":1}']);
    expect(await passed('{ }', { 'content-type': JSON_TYPE })).toEqual([JSON_TYPE, '{ }']);
    expect(await passed('1\n', { 'content-type': 'application/x-ndjson' })).toEqual(['application/x-ndjson', '1\n']);
    expect(await passed(gzipSync(pack(1)), { 'content-encoding': 'gzip' })).toEqual([JSON_TYPE, '1']);
  });
});

describe('a bad body', () => {
  it('is a 400 that names the place, in the negotiated format', async () => {
    const response = await post(await echoApp(), '/', Buffer.from([0x92, 1]));
    expect(unpack(response)).toMatchObject({ statusCode: 400, code: 'truncated' });
  });

  it("gets Fastify's errors where JSON would", async () => {
    const app = await echoApp();
    expect((await send(app, '')).json().code).toBe('FST_ERR_CTP_EMPTY_JSON_BODY');
    expect((await send(app, pack(1), { 'content-length': 2 })).json().code).toBe('FST_ERR_CTP_INVALID_CONTENT_LENGTH');
  });

  it('is not read for a GET, or before onRequest hooks have let it in', async () => {
    const app = await echoApp({}, {}, { onRequest: async (_request, reply) => reply.code(401).send({}) });
    app.get('/', async () => ({}));
    expect((await send(app, '\xc1')).statusCode).toBe(401);
    expect((await app.inject({ url: '/', payload: '\xc1', headers: { 'content-type': MSGPACK } })).statusCode).toBe(
      200,
    );
  });
});

describe('bodyLimit', () => {
  const codeOf = async (response) => (await response).json().code;

  it('counts the bytes sent and their JSON, by the limit of the route', async () => {
    const app = await echoApp({}, { bodyLimit: 1000 }, { bodyLimit: 21 });
    expectJson(await send(app, pack([null, null, null, null])), [null, null, null, null]);
    expect(await codeOf(send(app, pack([null, null, null, false])))).toBe('FST_ERR_CTP_BODY_TOO_LARGE');
    expect(await codeOf(send(app, pack([0.1, 0.1, 0.1])))).toBe('FST_ERR_CTP_BODY_TOO_LARGE');
    expect(await codeOf(send(app, Readable.from([pack([0.1, 0.1, 0.1])])))).toBe('FST_ERR_CTP_BODY_TOO_LARGE');
  });

  it.each(['/', '/no-such-route'])('refuses 152 bytes that stand for millions of values, at %s', async (url) => {
    const tree = [10, 10, 10, 10, 10, 10, 14].reduce((value, count) => Array(count).fill(value), {});
    expect((await post(await echoApp(), url, encode('marshal', tree), MARSHAL)).statusCode).toBe(413);
  });
});

describe('a compressed body', () => {
  const gzipped = (app, value) => send(app, gzipSync(pack(value)), { 'content-encoding': 'gzip' });

  it.each(['before', 'after'])('is opened by @fastify/compress registered %s, within bodyLimit', async (order) => {
    const app = newApp({ bodyLimit: 1000 });
    const plugins = [() => app.register(compress), () => app.register(polywire, { values: 'json' })];
    for (const register of order === 'before' ? plugins : plugins.reverse()) await register();
    app.post('/', echo);
    expectJson(await gzipped(app, { a: 1 }), { a: 1 });
    expect((await gzipped(app, 'a'.repeat(100_000))).statusCode).toBe(413);
    expect((await send(app, pack(1), { 'content-encoding': 'gzip' })).json().code).toBe('FST_CP_ERR_INVALID_CONTENT');
  });

  it("is opened by the app's own hook", async () => {
    const app = await jsonApp();
    app.addHook('preParsing', async ({ headers }, _reply, payload) =>
      Object.assign(payload.pipe(createGunzip()), { receivedEncodedLength: Number(headers['content-length']) }),
    );
    app.post('/', echo);
    expectJson(await gzipped(app, { a: 1 }), { a: 1 });
  });

  it.each(Object.keys(ORDERS))('is refused as JSON is if nothing opens it, on a route added %s', async (order) => {
    const app = await ORDERS[order]((scope) => scope.post('/', echo));
    const json = await send(app, gzipSync('{}'), { 'content-type': JSON_TYPE, 'content-encoding': 'gzip' });
    expect([json.statusCode, (await gzipped(app, {})).statusCode]).toEqual([400, 400]);
  });

  it('is an error that names the coding if it cannot be opened', async () => {
    const app = await echoApp();
    const cut = gzipSync(pack({ a: 1 })).subarray(0, -1);
    const refusal = async (coding) => (await send(app, cut, { 'content-encoding': coding })).json();
    expect(await refusal('gzip')).toMatchObject({
      statusCode: 400,
      message: expect.stringContaining('not valid gzip'),
    });
    expect(await refusal('lz4')).toMatchObject({ statusCode: 415, message: expect.stringContaining('"lz4"') });
    expect((await send(app, brotliCompressSync(pack({ a: 1 })), { 'content-encoding': 'br' })).statusCode).toBe(415);
  });

  const COMPRESSORS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };

  it.each(Object.keys(COMPRESSORS))('needs no header if @fastify/compress forces %s', async (coding) => {
    const app = await jsonApp();
    await app.register(compress, { forceRequestEncoding: coding });
    app.post('/', echo);
    expectJson(await send(app, COMPRESSORS[coding](pack({ a: 1 }))), { a: 1 });
    expect((await send(app, pack({ a: 1 }))).json().code).toBe('FST_CP_ERR_INVALID_CONTENT');
    expect((await send(app, Buffer.from([0x92, 1]))).json().code).toBe('truncated');
  });

  it.each(['before', 'after'])('passes through a hook added %s the plugin that only copies it', async (order) => {
    const app = newApp();
    const steps = [
      () => app.addHook('preParsing', async (_request, _reply, payload) => payload.pipe(new PassThrough())),
      () => app.register(polywire, { values: 'json' }),
    ];
    for (const step of order === 'before' ? steps : steps.reverse()) await step();
    await app.register(compress);
    app.post('/', echo);
    expectJson(await send(app, brotliCompressSync(pack({ a: 1 })), { 'content-encoding': 'br' }), { a: 1 });
  });

  it('may have been opened by a hook added before the plugin', async () => {
    const app = newApp();
    app.addHook('preParsing', async ({ headers }, _reply, payload) =>
      Object.assign(payload.pipe(createGunzip()), { receivedEncodedLength: Number(headers['content-length']) }),
    );
    await app.register(polywire, { values: 'json' });
    app.post('/', echo);
    expectJson(await gzipped(app, { a: 1 }), { a: 1 });
  });

  it.each(['gzip', 'unknown'])('does not get past a hook that reads the JSON by claiming to be %s', async (coding) => {
    const app = await jsonApp();
    app.addHook('preParsing', async (_request, _reply, payload) => {
      const bytes = await buffer(payload);
      if (bytes.includes('"role":"admin"')) throw Object.assign(new Error('Refused'), { statusCode: 403 });
      return Readable.from([bytes]);
    });
    app.post('/', echo);
    expect((await send(app, pack({ role: 'admin' }), { 'content-encoding': coding })).statusCode).toBe(403);
  });
});

it.each(['before', 'after'])('works with a hook added %s the plugin that assigns request.headers', async (order) => {
  const app = newApp();
  const steps = [
    () =>
      app.addHook('onRequest', async (request) => {
        request.headers = { ...request.headers, accept: MSGPACK };
      }),
    () => app.register(polywire, { values: 'json' }),
  ];
  for (const step of order === 'before' ? steps : steps.reverse()) await step();
  app.post('/', async ({ body, headers }) => [body, headers['if-match']]);
  expect(unpack(await send(app, pack({ a: 1 }), { 'if-match': '"v1--pw-msgpack"' }))).toEqual([{ a: 1 }, '"v1"']);
});
