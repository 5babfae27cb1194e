import { Readable } from 'node:stream';
import compress from '@fastify/compress';
import { decode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import polywire from '../../../src/plugin/index.js';
import { generalFormats } from '../../support/formats.js';
import { engine, hex } from '../../support/index.js';
import { get, MARSHAL, MSGPACK, newApp, pack, pluggedApp, post, unpack } from './support.js';

describe('negotiated replies', () => {
  const formats = engine.registry.formats.filter((format) => !format.schemaBound);
  test.each(formats.map((format) => [format.name, format]))('a route takes and gives %s', async (_name, format) => {
    const app = await pluggedApp();
    const value = generalFormats.includes(format.name) ? [{ name: 'Zoë', n: 3 }] : [3];
    app.post('/', async (request) => {
      expect(request.body).toEqual(value);
      return request.body;
    });
    const [type] = format.mediaTypes;
    const response = await post(app, '/', engine.encode(format, value, engine.defaults).bytes, type, type);
    expect(response.statusCode, response.body).toBe(200);
    expect(response.headers['content-type'].split(';')[0]).toBe(type);
    expect(engine.decode(format, response.rawPayload, engine.defaults)).toEqual(value);
  });

  test('carry the alias, options and losses, and a merged Vary', async () => {
    const app = await pluggedApp();
    app.get('/', (_request, reply) => reply.header('vary', 'Origin').send({ a: new Set([1]) }));
    app.get('/a', async () => ({ a: 1 }));
    const { headers } = await get(app, '/', 'application/x-msgpack');
    expect(headers).toMatchObject({
      'content-type': 'application/x-msgpack',
      vary: 'Origin, Accept',
      'polywire-loss': 'set-to-array=1',
    });
    const symbols = await get(app, '/a', `${MARSHAL}; keys=symbol`);
    expect(symbols.rawPayload).toEqual(hex('0408 7b06 3a0661 6906'));
    expect(symbols.headers['polywire-loss']).toBeUndefined();
    expect((await get(app, '/a', 'application/json; pretty=true')).body).toContain('{\n  "a": 1\n}');
    const strict = await get(app, '/', `${MSGPACK}; strict=true`);
    expect(unpack(strict)).toMatchObject({ statusCode: 422, code: 'lossy' });
    expect((await get(app, '/a', `${MSGPACK}; keys=x`)).statusCode).toBe(400);
  });

  test('have the members that JSON has', async () => {
    const app = await pluggedApp();
    const twice = { x: 1 };
    const user = { password: 'secret', toJSON: () => ({ name: 'a' }) };
    app.get('/', async () => ({ user, gone: undefined, method() {}, list: [twice, twice], none: null }));
    app.get('/null', async () => null);
    expect(unpack(await get(app, '/'))).toStrictEqual((await get(app, '/', '*/*')).json());
    expect(unpack(await get(app, '/null'))).toBeNull();
  });

  test('come after preSerialization hooks and before onSend hooks, whenever those were added', async () => {
    const app = newApp();
    app.addHook('onSend', async (_request, reply, payload) => void reply.header('x-length', payload.length));
    await app.register(polywire);
    app.get('/', { preSerialization: async (_request, _reply, { a }) => ({ a }) }, async () => ({ a: 1, secret: 2 }));
    const response = await get(app, '/');
    expect(unpack(response)).toEqual({ a: 1 });
    expect(response.headers['x-length']).toBe('4');
  });

  test('yield to a type that a later hook gives them', async () => {
    const app = await pluggedApp();
    const schema = {
      response: { 200: { content: { 'application/hal+json': { schema: { properties: { a: {} } } } } } },
    };
    const preSerialization = async (_request, reply) => void reply.type('application/hal+json');
    app.get('/', { schema, preSerialization }, async () => ({ a: 1, secret: 2 }));
    expect(await get(app, '/')).toMatchObject({ body: '{"a":1}', headers: { 'content-type': 'application/hal+json' } });
  });

  test('survive a later hook that calls reply.serialize', async () => {
    const app = await pluggedApp();
    const preSerialization = async (_request, reply, value) =>
      void reply.header('x-size', reply.serialize(value).length);
    app.get('/', { preSerialization }, async () => ({ a: 1 }));
    expect(unpack(await get(app, '/'))).toEqual({ a: 1 });
  });

  test('carry no stack of an Error, even in a format that holds errors', async () => {
    const app = await pluggedApp();
    app.get('/', async () => ({ cause: new Error('why') }));
    const { body } = await get(app, '/', 'application/vnd.polywire.tagged');
    expect([body.includes('why'), body.includes('replies.test')]).toEqual([true, false]);
  });

  test('reach routes and scopes from before the plugin, and stay within its scope', async () => {
    const app = newApp();
    const echo = async (request) => request.body;
    app.post('/outside', echo);
    await app.register(async (scope) => {
      scope.post('/before', echo);
      await scope.register(async (child) => child.post('/child', echo));
      await scope.register(polywire);
    });
    for (const url of ['/before', '/child']) expect(unpack(await post(app, url, pack({ a: 1 })))).toEqual({ a: 1 });
    expect((await post(app, '/outside', pack({ a: 1 }))).statusCode).toBe(415);
  });

  test('are compressed by @fastify/compress, over a socket', async () => {
    const app = await pluggedApp();
    await app.register(compress, { customTypes: /json|msgpack/ });
    app.post('/', async (request) => request.body);
    const value = { text: 'x'.repeat(5000) };
    const { gzipSync } = await import('node:zlib');
    const response = await fetch(await app.listen({ port: 0, host: '127.0.0.1' }), {
      method: 'POST',
      body: gzipSync(pack(value)),
      headers: { 'content-type': MSGPACK, 'content-encoding': 'gzip', accept: MSGPACK, 'accept-encoding': 'gzip' },
    });
    expect(response.headers.get('content-encoding')).toBe('gzip');
    expect(response.headers.get('vary').toLowerCase()).toBe('accept, accept-encoding');
    expect(decode(await response.arrayBuffer())).toEqual(value);
  });
});

describe('left alone', () => {
  const replies = {
    buffer: (reply) => reply.send(Buffer.from('abc')),
    stream: (reply) => reply.send(Readable.from(['abc'])),
    text: (reply) => reply.send('abc'),
    csv: (reply) => reply.type('text/csv').send('a,b'),
    'own JSON': (reply) => reply.type('application/json').send({ a: 1 }),
    'own JSON text': (reply) => reply.type('application/json; charset=utf-8').send('{"a":1}'),
    'own +json': (reply) => reply.type('application/hal+json').send({ a: 1 }),
    'own serializer': (reply) =>
      reply
        .type('text/xml')
        .serializer(() => '<a/>')
        .send({ a: 1 }),
    204: (reply) => reply.code(204).send(),
    redirect: (reply) => reply.redirect('/x'),
  };
  test.each(Object.keys(replies))('%s', async (name) => {
    const [plain, plugged] = [newApp(), await pluggedApp()];
    for (const app of [plain, plugged]) app.post('/', (_request, reply) => replies[name](reply));
    for (const accept of [MSGPACK, 'text/csv']) {
      const [before, after] = await Promise.all(
        [plain, plugged].map((app) => post(app, '/', '{}', 'application/json', accept)),
      );
      expect([after.statusCode, after.body]).toEqual([before.statusCode, before.body]);
      expect({ ...after.headers, date: '' }).toEqual({ ...before.headers, date: '' });
    }
  });

  test('HEAD has the headers of GET, and 204 and 304 have no body', async () => {
    const app = await pluggedApp();
    app.get('/:code', (request, reply) =>
      reply.code(+request.params.code).send(request.params.code === '304' ? undefined : { a: 1 }),
    );
    const head = await app.inject({ method: 'HEAD', url: '/200', headers: { accept: MSGPACK } });
    expect([head.body, head.headers['content-type'], head.headers['content-length']]).toEqual(['', MSGPACK, '4']);
    expect(await get(app, '/204', 'text/csv')).toMatchObject({ statusCode: 204, body: '' });
    expect(await get(app, '/304')).toMatchObject({ statusCode: 304, body: '', headers: { vary: 'Accept' } });
  });
});

describe('406', () => {
  test('lists what is supported, and comes before a handler that has declared data', async () => {
    const app = await pluggedApp();
    let calls = 0;
    app.get('/', async () => ({}));
    app.post('/', { schema: { response: { 201: { type: 'object' } } } }, async () => ({ calls: ++calls }));
    for (const response of [await get(app, '/', 'text/csv'), await post(app, '/', pack({}), MSGPACK, 'text/csv')]) {
      expect(response.statusCode).toBe(406);
      expect(response.json().message).toContain('application/json, application/msgpack');
    }
    expect(calls).toBe(0);
    expect((await get(app, '/missing', 'text/csv')).statusCode).toBe(404);
  });

  test('a route narrows its formats or opts out, and so does the plugin', async () => {
    const app = await pluggedApp({ formats: ['json', 'msgpack'] });
    app.all('/', async () => ({ a: 1 }));
    app.all('/narrow', { config: { polywire: { formats: ['msgpack'] } } }, async () => ({ a: 1 }));
    app.all('/out', { config: { polywire: false } }, async () => ({ a: 1 }));
    expect((await get(app, '/', MARSHAL)).json().message).toMatch(
      /Supported: application\/json, application\/msgpack$/,
    );
    expect(unpack(await get(app, '/narrow', '*/*'))).toEqual({ a: 1 });
    expect((await get(app, '/narrow', 'application/json')).statusCode).toBe(406);
    expect((await post(app, '/narrow', '{}', 'application/json')).statusCode).toBe(415);
    const out = await get(app, '/out');
    expect([out.body, out.headers.vary]).toEqual(['{"a":1}', undefined]);
    expect((await post(app, '/out', pack({}))).json().message).toMatch(/^Unsupported Media Type/);
  });

  test('mistakes in the setup show at start', async () => {
    const app = await pluggedApp();
    expect(() => app.get('/', { config: { polywire: { formats: ['xml'] } } }, () => 1)).toThrow('Valid formats: json');
    expect(() => app.get('/', { config: { polywire: { format: [] } } }, () => 1)).toThrow('Unknown option "format"');
    await expect(pluggedApp({ prety: true })).rejects.toThrow('Unknown option "prety"');
    await expect(app.register(async (child) => child.register(polywire))).rejects.toThrow('already registered');
  });
});

describe('errors', () => {
  function addFailingRoutes(app) {
    app.get('/throw', async () => {
      throw Object.assign(new Error('teapot'), { statusCode: 418, code: 'E_TEA' });
    });
    app.get('/hook', { preSerialization: async () => Promise.reject(new Error('late')) }, async () => ({}));
    app.get('/query', { schema: { querystring: { type: 'object', required: ['a'] } } }, async () => ({}));
    app.get(
      '/filtered',
      { schema: { response: { '5xx': { type: 'object', properties: { statusCode: { type: 'integer' } } } } } },
      async () => {
        throw new Error('secret');
      },
    );
    app.get('/gone', (_request, reply) => reply.callNotFound());
    app.get('/guarded', async () => ({}));
  }
  const urls = ['/throw', '/hook', '/query', '/filtered', '/gone', '/guarded', '/missing'];

  test.each([false, true])(
    'have the same content in every format, and JSON is as it was (own handlers: %s)',
    async (own) => {
      const [plain, plugged] = [newApp(), newApp()];
      for (const app of [plain, plugged]) {
        app.addHook('onRequest', async ({ url }) => {
          if (url === '/guarded') throw Object.assign(new Error('no'), { statusCode: 401 });
        });
        if (own)
          app.setErrorHandler((error, _request, reply) =>
            reply.code(error.statusCode ?? 500).send({ oops: error.message }),
          );
        if (app === plugged) await app.register(polywire);
        if (own) app.setNotFoundHandler((_request, reply) => reply.code(404).send({ nothing: true }));
        addFailingRoutes(app);
      }
      for (const url of urls) {
        const [before, json, packed] = [
          await get(plain, url, '*/*'),
          await get(plugged, url, '*/*'),
          await get(plugged, url),
        ];
        expect([json.statusCode, json.body]).toEqual([before.statusCode, before.body]);
        expect({ ...json.headers, date: '' }).toEqual({ ...before.headers, date: '', vary: 'Accept' });
        expect([packed.statusCode, unpack(packed)]).toEqual([before.statusCode, before.json()]);
      }
    },
  );

  test('are not held to select, and fall back to JSON where the format cannot carry them', async () => {
    const app = await pluggedApp();
    app.get('/', (_request, reply) => reply.code(429).send({ wait: 1.5 }));
    expect(unpack(await get(app, '/missing', `${MSGPACK}; select="/a"`)).statusCode).toBe(404);
    expect(await get(app, '/', 'application/x-soliditypack')).toMatchObject({ statusCode: 429, body: '{"wait":1.5}' });
  });
});

test.each([
  undefined,
  'application/json; charset=utf-8; version=2',
  'application/json; schema="https://example.com/a"; form=long',
  'application/vnd.api+json',
  'text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2',
])('nothing but Vary changes for a JSON client that sends Accept: %s', async (accept) => {
  const [plain, plugged] = [newApp(), await pluggedApp()];
  for (const app of [plain, plugged])
    app.post('/', async ({ body }) => ({ body, bytes: Buffer.from('a'), map: new Map([[1, 2]]), nan: NaN }));
  for (const payload of ['{"id":9007199254740993,"f":1.0}', '{"a":', '', '{"__proto__":{}}']) {
    const request = {
      method: 'POST',
      url: '/',
      payload,
      headers: { 'content-type': 'application/json', ...(accept && { accept }) },
    };
    const [before, after] = [await plain.inject(request), await plugged.inject(request)];
    expect([after.statusCode, after.body]).toEqual([before.statusCode, before.body]);
    expect({ ...after.headers, date: '' }).toEqual({ ...before.headers, date: '', vary: 'Accept' });
  }
});
