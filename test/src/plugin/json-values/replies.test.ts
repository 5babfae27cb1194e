import { connect } from 'node:http2';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import etag from '@fastify/etag';
import { describe, expect, it } from 'vitest';
import polywire from '../../../../src/plugin/index.js';
import { get, MARSHAL, MSGPACK, newApp, pack, post, unpack } from '../support.js';
import { CBOR, expectJson, JSON_REPLY_TYPE, JSON_TYPE, jsonApp, ORDERS, YAML } from './support.js';

const mask = async (_request, _reply, payload) => payload?.replaceAll?.('SECRET', '***');
const request = (app, headers, method = 'GET') =>
  app.inject({ method, url: '/', headers: { accept: MSGPACK, ...headers } });

async function appReplying(value, pluginOptions?, routeOptions = {}) {
  const app = await jsonApp(pluginOptions);
  return app.get('/', routeOptions, async () => value);
}

describe('Accept', () => {
  it.each([
    ['*/*', JSON_REPLY_TYPE],
    ['text/plain', JSON_REPLY_TYPE],
    ['text/html', JSON_REPLY_TYPE],
    ['text/json', JSON_REPLY_TYPE],
    [YAML, JSON_REPLY_TYPE],
    ['application/json;q=0.9, */*', JSON_REPLY_TYPE],
    ['application/json;q=0.1, application/*', JSON_REPLY_TYPE],
    ['application/json;q=0', JSON_REPLY_TYPE],
    ['application/msgpack;q=0.5, */*', JSON_REPLY_TYPE],
    ['application/msgpack;q=0', JSON_REPLY_TYPE],
    ['application/json;q=0.1, application/cbor;q=0.5, */*', CBOR],
    ['application/x-msgpack, */*', 'application/x-msgpack'],
    ['application/json;q=0, */*', MSGPACK],
  ])('%s gets %s', async (accept, type) => {
    const { statusCode, headers } = await get(await appReplying({}), '/', accept);
    expect([statusCode, headers['content-type'], headers.vary]).toEqual([200, type, 'Accept']);
  });

  it('leaves a JSON reply as it is, whatever its parameters', async () => {
    const app = await appReplying({ a: [1] }, { pretty: true });
    for (const parameter of ['pretty=true', 'select=/a', 'output=hex', 'keys=wrong'])
      expect((await get(app, '/', `${JSON_TYPE}; ${parameter}`)).body).toBe('{"a":[1]}');
  });

  it('applies the parameters of another format, but not to errors', async () => {
    const app = await appReplying({ a: [1] });
    expect((await get(app, '/', `${MARSHAL}; keys=symbol; output=hex`)).body).toBe('04087b063a06615b066906');
    expect(unpack(await get(app, '/', `${MSGPACK}; select=/a`))).toEqual([1]);
    expect(unpack(await get(app, '/', `${MSGPACK}; select=/b`))).toMatchObject({ code: 'nothing-selected' });
    expect(unpack(await get(app, '/missing', `${MSGPACK}; select=/b`))).toMatchObject({ statusCode: 404 });
  });

  it('may be set by a hook', async () => {
    const app = await jsonApp();
    app.addHook('preHandler', async ({ headers }) => {
      headers.accept = MSGPACK;
    });
    app.post('/', async ({ body }) => body);
    expect(unpack(await post(app, '/', pack([1]), MSGPACK, '*/*'))).toEqual([1]);
  });

  it('refuses an invalid parameter, before a handler that may change something', async () => {
    const app = await jsonApp();
    let calls = 0;
    app.all('/', async () => [++calls]);
    for (const method of ['POST', 'GET']) {
      const response = await request(app, { accept: `${MSGPACK}; keys=wrong` }, method);
      expect(unpack(response)).toMatchObject({ statusCode: 400, code: 'invalid-option' });
    }
    expect(calls).toBe(1);
  });

  it('bounds what indentation adds', async () => {
    const app = await jsonApp({ formats: ['typed-json', 'yaml'] });
    app.post('/', async ({ body }) => body);
    const json = `${'['.repeat(990)}${'1,'.repeat(5000)}1${']'.repeat(990)}`;
    for (const type of [JSON_TYPE, 'application/vnd.polywire+json', YAML])
      expect((await post(app, '/', json, JSON_TYPE, `${type}; pretty=true`)).body).toBe(json);
  });
});

describe('a reply shows what its JSON shows', () => {
  it('of errors, maps and promises', async () => {
    const value = { error: new Error('a', { cause: 'b' }), map: new Map([['c', 1]]), later: Promise.resolve(1) };
    expect(unpack(await get(await appReplying(value), '/'))).toEqual({ error: {}, map: {}, later: {} });
  });

  it('under a nullable union that the value does not fit', async () => {
    const published = { type: 'object', required: ['public'], properties: { public: { const: true } } };
    const schema = { response: { 200: { anyOf: [published, { type: 'null' }] } } };
    expect(unpack(await get(await appReplying({ public: false }, {}, { schema }), '/')).statusCode).toBe(500);
  });

  it('under a $ref to a tuple', async () => {
    const a = { type: 'array', items: [{ type: 'string' }] };
    const properties = { a, b: { type: 'array', items: { $ref: '#/properties/a/items' } } };
    const app = await appReplying({ b: ['x'] }, {}, { schema: { response: { 200: { type: 'object', properties } } } });
    expect(unpack(await get(app, '/'))).toEqual((await get(app, '/', JSON_TYPE)).json());
  });

  it('after the serializer of a schema controller', async () => {
    const app = await jsonApp();
    const buildSerializer = () => () => (value) => JSON.stringify({ name: value.name });
    app.setSchemaController({ compilersFactory: { buildSerializer } });
    app.get('/', { schema: { response: { 200: { type: 'object' } } } }, async () => ({ name: 'a', secret: 1 }));
    expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
  });

  it('after a wrapper of send that was added before the plugin', async () => {
    const app = newApp();
    app.addHook('onRequest', async (_request, reply) => {
      const { send } = reply;
      reply.send = ({ name }) => send.call(reply, { name });
    });
    await app.register(polywire, { values: 'json' });
    app.get('/', async () => ({ name: 'a', secret: 1 }));
    expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
  });

  it('after hooks that later plugins add to the route, even behind compression', async () => {
    const app = newApp();
    await app.register(compress, { threshold: 1 });
    await app.register(polywire, { values: 'json' });
    app.addHook('onRoute', (route) => {
      route.onSend = [route.onSend, mask].flat();
    });
    app.get('/', async () => ['SECRET']);
    expect(unpack(await request(app, { 'accept-encoding': 'gzip' }))).toEqual(['***']);
  });

  it('after hooks added later, in a 404', async () => {
    const app = await jsonApp();
    app.addHook('onSend', mask);
    const response = await get(app, '/SECRET');
    expect(unpack(response).message).toBe('Route GET:/*** not found');
    expect(response.headers).toMatchObject({ vary: 'Accept', 'content-length': `${response.rawPayload.length}` });
  });

  it('of floats that JSON prints as integers beyond 64 bits', async () => {
    const value = [1e20, -1e19, '100000000000000000000', '"\\', 1e20];
    expect(unpack(await get(await appReplying(value), '/'))).toEqual(value);
  });

  it('but reports a loss, which strict refuses', async () => {
    const app = await appReplying(['\ud800']);
    expect((await get(app, '/')).headers['polywire-loss']).toBe('lone-surrogate=1');
    const refused = await get(app, '/', `${MSGPACK}; strict=true`);
    expect(unpack(refused)).toMatchObject({ statusCode: 422, code: 'lossy' });
    expect(refused.headers).not.toHaveProperty('polywire-loss');
  });
});

describe.each(Object.keys(ORDERS))('on a route added %s', (order) => {
  const appWith = (handler, options = {}) => ORDERS[order]((app) => app.get('/', options, handler));

  it("the route's own hooks get the JSON text", async () => {
    const app = await appWith(async () => ['SECRET'], { onSend: mask });
    expect(unpack(await get(app, '/'))).toEqual(['***']);
  });

  it('a hook that throws gives an error under the right type', async () => {
    const onSend = async (_request, reply) => {
      if (reply.statusCode === 200) throw new Error('Broken');
    };
    const response = await get(await appWith(async () => ({}), { onSend }), '/');
    expect(unpack(response)).toMatchObject({ statusCode: 500, message: 'Broken' });
  });

  it.each([false, true])('a refusal reaches the error handler (async: %s)', async (isAsync) => {
    const handle = (error, _request, reply) => reply.code(error.statusCode).send([error.code]);
    const errorHandler = isAsync ? (...given) => void setImmediate(handle, ...given) : handle;
    const response = await get(await appWith(async () => ({}), { errorHandler }), '/', `${MSGPACK}; select=/a`);
    expect([response.statusCode, unpack(response)]).toEqual([422, ['nothing-selected']]);
  });

  it('an invalid header fails as it does for JSON', async () => {
    const app = await appWith((_request, reply) => reply.header('x-name', 'a\nb').send({}));
    expect((await get(app, '/')).statusCode).toBe((await get(app, '/', JSON_TYPE)).statusCode);
  });

  it.each([
    ['a string', JSON_TYPE, '{"a":1}'],
    ['a Buffer', JSON_TYPE, Buffer.from('{"a":1}')],
    ['a problem', 'application/problem+json', { a: 1 }],
  ])('JSON as %s is converted, and loses the headers of its old bytes', async (_name, type, payload) => {
    const own = { 'content-digest': 'old', 'content-length': 7, vary: 'Origin', 'set-cookie': ['a=1', 'b=2'] };
    const response = await get(await appWith((_request, reply) => reply.type(type).headers(own).send(payload)), '/');
    expect(unpack(response)).toEqual({ a: 1 });
    expect(response.headers).toMatchObject({ 'content-length': '4', vary: 'Origin, Accept' });
    expect(response.headers['set-cookie']).toEqual(['a=1', 'b=2']);
    expect(response.headers).not.toHaveProperty('content-digest');
  });

  it.each([
    ['text', (reply) => reply.send('{}')],
    ['bytes', (reply) => reply.send(Buffer.from('{}'))],
    ['a stream', (reply) => reply.type(JSON_TYPE).send(Readable.from(['{', '}']))],
    ['invalid JSON', (reply) => reply.type(JSON_TYPE).send(")]}',\n{}")],
    ['an integer that the format lacks', (reply) => reply.type(JSON_TYPE).send('[100000000000000000001]')],
    ['a range', (reply) => reply.code(206).type(JSON_TYPE).header('content-range', 'bytes 0-0/2').send('1')],
    ['compressed JSON', (reply) => reply.type(JSON_TYPE).header('content-encoding', 'gzip').send(gzipSync('{}'))],
    ['a 204', (reply) => reply.code(204).send({})],
    ['a redirect', (reply) => reply.redirect('/other')],
    ['a hijacked reply', (reply) => reply.hijack().raw.end('{}')],
  ])('%s is sent as it is', async (_name, respond) => {
    const app = await appWith((_request, reply) => void respond(reply));
    const summary = ({ statusCode, headers: { date, ...headers }, body }) => ({ statusCode, headers, body });
    expect(summary(await get(app, '/'))).toEqual(summary(await get(app, '/', JSON_TYPE)));
  });

  it('HEAD describes what GET sends', async () => {
    const app = await appWith((_request, reply) => reply.header('etag', '"v1"').send({ a: 1 }));
    const { headers, body } = await request(app, {}, 'HEAD');
    expect(headers).toMatchObject({ 'content-type': MSGPACK, vary: 'Accept', etag: '"v1--pw-msgpack"' });
    expect([body, headers['content-length']]).toEqual(['', order === 'after the plugin' ? '4' : undefined]);
  });

  it.each([
    ["the app's own tag", { etag: '"v1"' }],
    ['a computed tag', {}],
  ])('@fastify/etag validates %s only in its own format', async (_name, own) => {
    const app = await ORDERS[order](async (scope) => {
      await scope.register(etag);
      scope.get('/', (_request, reply) => reply.headers(own).send({ a: 1 }));
    });
    const types = [JSON_TYPE, MSGPACK, CBOR, `${MARSHAL}; keys=symbol`, MARSHAL];
    const tags = [];
    for (const accept of types) tags.push((await request(app, { accept })).headers.etag);
    for (const [index, accept] of types.entries()) {
      for (const tag of tags) {
        const { statusCode, headers } = await request(app, { accept, 'if-none-match': tag });
        expect([statusCode, headers.etag]).toEqual([tag === tags[index] ? 304 : 200, tags[index]]);
        expect([headers.vary, headers['content-type'].split(';')[0]]).toEqual(['Accept', accept.split(';')[0]]);
      }
    }
    expect(new Set(tags).size).toBe(types.length);
  });

  it('a handler compares conditions with its own tag', async () => {
    const app = await ORDERS[order]((scope) =>
      scope.all('/', ({ headers }, reply) => {
        reply.header('etag', '"v1"');
        if (headers['if-none-match'] === '"v1"') return reply.code(304).send();
        return reply.code((headers['if-match'] ?? '"v1"') === '"v1"' ? 200 : 412).send({});
      }),
    );
    const tag = (await request(app)).headers.etag;
    const cached = await request(app, { 'if-none-match': tag });
    expect([cached.statusCode, cached.headers.etag, cached.headers.vary]).toEqual([304, tag, 'Accept']);
    expect((await request(app, { 'if-none-match': '"v1"' })).statusCode).toBe(200);
    for (const accept of [MSGPACK, JSON_TYPE])
      expect((await request(app, { accept, 'if-match': tag }, 'PUT')).statusCode).toBe(200);
    expect((await request(app, { 'if-match': tag.replace('v1', 'v0') }, 'PUT')).statusCode).toBe(412);
  });

  it('a real connection is kept in step', async () => {
    const app = await ORDERS[order]((scope) => scope.post('/', async ({ body }) => body));
    const url = await app.listen({ port: 0, host: '127.0.0.1' });
    for (const value of [{ a: 1 }, Array(30_000).fill('text'), []]) {
      const headers = { 'content-type': MSGPACK, accept: MSGPACK };
      const response = await fetch(url, { method: 'POST', headers, body: pack(value) });
      expect(Buffer.from(await response.arrayBuffer()).equals(pack(value))).toBe(true);
    }
  });
});

it('lets @fastify/etag validate a reply that is not converted', async () => {
  const app = await jsonApp();
  await app.register(etag);
  app.get('/', async () => 'text');
  const { headers } = await request(app);
  expect((await request(app, { 'if-none-match': headers.etag })).statusCode).toBe(304);
});

it('keeps the type and the tag of a JSON stream in its 304', async () => {
  const app = await jsonApp();
  await app.register(etag);
  app.get('/', (_request, reply) =>
    reply
      .type(JSON_TYPE)
      .header('etag', '"v1"')
      .send(Readable.from(['{}'])),
  );
  const { statusCode, headers } = await request(app, { 'if-none-match': '"v1"' });
  expect([statusCode, headers.etag, headers['content-type']]).toEqual([304, '"v1"', JSON_TYPE]);
});

it('converts a reply that Fastify writes in parts over HTTP/2, if the plugin was not awaited', async () => {
  const value = Array(20_000).fill('é€');
  const app = newApp({ http2: true });
  app.register(polywire, { values: 'json' });
  app.get('/', async () => value);
  const session = connect(await app.listen({ port: 0, host: '127.0.0.1' }));
  const body = await buffer(session.request({ ':path': '/', accept: MSGPACK })).finally(() => session.close());
  expect(body.equals(pack(value))).toBe(true);
});

it('keeps JSON under the trailers that describe it, on a route added before the plugin', async () => {
  const app = await ORDERS['before the plugin']((scope) =>
    scope.get('/', (_request, reply) => reply.trailer('size', async (_reply, sent) => `${sent.length}`).send([1])),
  );
  const response = await request(app);
  expectJson(response, [1]);
  expect(response.trailers).toEqual({ size: '3' });
});

it('serves HTTP/2, whose bodies need no length', async () => {
  const app = await jsonApp({}, { http2: true });
  app.post('/', async ({ body }) => body);
  const session = connect(await app.listen({ port: 0, host: '127.0.0.1' }));
  const exchange = (path) =>
    buffer(
      session.request({ ':method': 'POST', ':path': path, 'content-type': MSGPACK, accept: MSGPACK }).end(pack([1])),
    );
  const [echoed, missing] = await Promise.all([exchange('/'), exchange('/missing')]).finally(() => session.close());
  expect(echoed).toEqual(pack([1]));
  expect(missing).toEqual(pack({ message: 'Route POST:/missing not found', error: 'Not Found', statusCode: 404 }));
});

describe('compression', () => {
  const value = Array(1000).fill('SECRET');

  it.each(['before', 'after'])('by @fastify/compress registered %s follows the conversion', async (order) => {
    const app = newApp();
    const plugins = [
      () => app.register(compress, { customTypes: /json|msgpack/ }),
      () => app.register(polywire, { values: 'json' }),
    ];
    for (const register of order === 'before' ? plugins : plugins.reverse()) await register();
    const shared = { onSend: [mask] };
    app.get('/other', shared, async () => value).get('/', shared, async () => value);
    const response = await request(app, { 'accept-encoding': 'gzip' });
    expect(response.headers).toMatchObject({ 'content-encoding': 'gzip', vary: 'Accept, accept-encoding' });
    expect(unpack({ ...response, rawPayload: gunzipSync(response.rawPayload) })).toEqual(Array(1000).fill('***'));
    expect((await request(app, {}, 'HEAD')).headers['content-length']).toBe('4003');
  });

  it('by @fastify/compress follows the conversion in a bundle, which renames its hook', async () => {
    const app = await jsonApp();
    await app.register(compress, { customTypes: /msgpack/ });
    app.addHook('onRoute', ({ onSend }) => void Object.defineProperty(onSend.at(-1), 'name', { value: 'e' }));
    app.get('/', async () => value);
    expect((await request(app, { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBe('gzip');
  });

  it("by the app's own hook is left to JSON replies", async () => {
    const app = await jsonApp();
    app.addHook('onSend', async ({ headers }, reply, payload) => {
      if (headers['accept-encoding'] !== 'gzip') return payload;
      reply.header('content-encoding', 'gzip');
      return gzipSync(payload);
    });
    app.get('/', async () => value);
    expect(unpack(await request(app, { 'accept-encoding': 'gzip' }))).toEqual(value);
    const json = await request(app, { accept: JSON_TYPE, 'accept-encoding': 'gzip' });
    expect(JSON.parse(gunzipSync(json.rawPayload))).toEqual(value);
  });
});

it('answers in JSON what a format bound to the schema cannot hold', async () => {
  const app = await jsonApp({ formats: ['unspoken'] });
  const schema = { response: { 200: { type: 'object', properties: { a: { type: 'integer' } } } } };
  app.get('/', { schema }, async () => ({ a: 1 })).get('/loose', async () => ({ a: 1 }));
  const type = 'application/x-unspoken';
  expect((await get(app, '/', type)).headers['content-type']).toBe(type);
  expectJson(await get(app, '/loose', type), { a: 1 });
  expectJson(await get(app, '/', 'application/x-wsbps, application/json;q=0.5'), { a: 1 });
});
