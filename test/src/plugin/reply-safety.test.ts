// What a client asks for in Accept does not show it what the app hides, nor cost the app much more than JSON.
import etag from '@fastify/etag';
import { describe, expect, test } from 'vitest';
import polywire from '../../../src/plugin/index.js';
import { get, MSGPACK, newApp, object, pack, pluggedApp, post, TYPED_JSON, unpack, YAML } from './support.js';

const JSON_TYPE = 'application/json';
const PRETTY = `${JSON_TYPE}; pretty=true`;

async function appSending(value, schema?) {
  const app = await pluggedApp();
  app.all('/', { schema: schema && { response: { 200: schema } } }, async () => value);
  return app;
}

describe('a JSON reply', () => {
  const hidden = {
    error: new Error('secret'),
    map: new Map([['k', 'secret']]),
    set: new Set(['secret']),
    re: /secret/,
  };
  const shown = { error: {}, map: {}, set: {}, re: {} };

  test.each([undefined, { type: 'object', additionalProperties: true }])(
    'has the same data with any parameter (schema: %j)',
    async (schema) => {
      const app = await appSending(hidden, schema);
      for (const accept of [PRETTY, `${JSON_TYPE}; bigints=string`, `${JSON_TYPE}; select=""`])
        expect((await get(app, '/', accept)).json()).toEqual(shown);
      expect((await get(app, '/', `${JSON_TYPE}; select="/map/k"`)).json().code).toBe('nothing-selected');
      expect(JSON.parse(atob((await get(app, '/', `${JSON_TYPE}; output=base64`)).body))).toEqual(shown);
      expect((await post(app, '/', '7b7d', `${JSON_TYPE}; input=hex`, JSON_TYPE)).json()).toEqual(shown);
      const withId = await appSending({ ...hidden, id: 2n ** 60n }, schema);
      expect((await get(withId, '/', `${JSON_TYPE}; bigints=string`)).json()).toEqual({ ...shown, id: `${2n ** 60n}` });
    },
  );

  test('shows no more for having a BigInt', async () => {
    const app = await appSending([-1n, hidden.map, '"1"', 2n ** 64n]);
    expect((await get(app, '/', JSON_TYPE)).body).toBe(`[-1,{},"\\"1\\"",${2n ** 64n}]`);
  });

  test('with its own type shows no more after a body in another format', async () => {
    const app = await pluggedApp();
    app.post('/', (_request, reply) => reply.type(JSON_TYPE).send(hidden));
    expect((await post(app, '/', pack({}), MSGPACK, JSON_TYPE)).json()).toEqual(shown);
  });

  test('reaches onSend hooks as a string', async () => {
    const app = await appSending({ token: 'secret' });
    app.addHook('onSend', async (_request, _reply, text) =>
      typeof text === 'string' ? text.replace('secret', '') : text,
    );
    expect((await get(app, '/', PRETTY)).json()).toEqual({ token: '' });
    expect((await post(app, '/', pack({}), MSGPACK, JSON_TYPE)).json()).toEqual({ token: '' });
  });
});

describe('no format shows', () => {
  const onlyAtRoot = { toJSON: (key) => (key ? 'hidden' : 'secret') };
  const onlyAsMember = { toJSON: (key) => (key === '' ? 'hidden' : 'secret') };
  const masked = (value, method = 'toJSON') => Object.assign(value, { [method]: () => 'hidden' });
  const nested = (value, depth) => (depth === 0 ? value : { in: [nested(value, depth - 1)] });
  const byKey = { a: { toJSON: (key) => key }, list: [{ toJSON: (key) => key }] };

  test.each([
    ["an error's cause", new Error('hidden', { cause: 'secret' })],
    ['the errors of an aggregate', new AggregateError([new Error('secret')], 'hidden')],
    ['what toJSON hides from a member', onlyAtRoot],
    ['what toJSON hides from a member of a Map', new Map([['k', onlyAtRoot]])],
    ['what toJSON hides under an empty schema', onlyAsMember, {}],
    ["what a buffer's own toJSON hides", masked(Buffer.from('secret'))],
    ["what a Date's own toJSON hides", masked(new Date())],
    [
      "what a buffer's own toString hides",
      masked(Buffer.from('secret'), 'toString'),
      { type: 'string', format: 'byte' },
    ],
  ])('%s', async (_name, value, schema = undefined) => {
    const app = await appSending({ value }, schema && object({ value: schema }));
    for (const accept of [MSGPACK, TYPED_JSON]) {
      const { body } = await get(app, '/', accept);
      expect([body.includes('hidden'), body.includes('secret')], body).toEqual([true, false]);
    }
  });

  test('another key to toJSON than JSON does, at any depth', async () => {
    const app = await appSending([byKey, nested(byKey, 30)]);
    expect(unpack(await get(app, '/'))).toEqual((await get(app, '/', JSON_TYPE)).json());
  });

  const user = { name: 'a', password: 'secret' };
  const open = { type: 'object', additionalProperties: true };

  test.each(['app', 'parent scope'])(
    'what a serializer from the setSchemaController of the %s hides',
    async (where) => {
      const app = await pluggedApp();
      const strip = ({ name }) => JSON.stringify({ name });
      const setUp = async (scope) => {
        scope.setSchemaController({ compilersFactory: { buildSerializer: () => () => strip } });
        scope.register(async (child) => child.get('/', { schema: { response: { 200: open } } }, async () => user));
      };
      await (where === 'app' ? setUp(app) : app.register(setUp));
      expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
    },
  );

  test.each(['before', 'after'])('what a wrapper of reply.send from %s the plugin hides', async (order) => {
    const app = newApp();
    if (order === 'after') await app.register(polywire);
    app.addHook('onRequest', async (_request, reply) => {
      const { send } = reply;
      reply.send = ({ name }) => send.call(reply, { name });
    });
    if (order === 'before') await app.register(polywire);
    app.get('/', async () => user);
    expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
  });

  const nullable = (schema) => ({ anyOf: [schema, { type: 'null' }] });
  const publicPost = object({ public: { const: true }, id: { type: 'integer' }, text: {} }, { required: ['public'] });

  test.each([
    [nullable(publicPost), { public: false, text: 'secret' }],
    [nullable(publicPost), { public: false, text: 'secret', id: 2n ** 60n }],
    [nullable(publicPost), { toJSON: () => ({ public: false, text: 'secret' }) }],
    [nullable({ type: 'string', enum: ['public'] }), 'secret'],
    [nullable({ type: 'string' }), ['secret']],
    [{ ...open, type: ['object', 'null'] }, 'secret'],
    [{ type: 'integer' }, { __isLong__: true, text: 'secret' }],
  ])('a value that JSON refuses under %j (%#)', async (schema, value) => {
    const app = await appSending({ value }, object({ value: schema }));
    for (const accept of [JSON_TYPE, MSGPACK]) expect((await get(app, '/', accept)).statusCode).toBe(500);
  });

  test('a fault for a matching value of a nullable union that has kinds which JSON lacks', async () => {
    class Post {
      readonly #id = 2n ** 60n;
      public = true;
      text = Buffer.from('a');
      get id() {
        return this.#id;
      }
    }
    const app = await appSending([new Post(), null], { type: 'array', items: nullable(publicPost) });
    expect(unpack(await get(app, '/'))).toEqual([{ public: true, id: 2n ** 60n, text: Buffer.from('a') }, null]);
  });

  test("a fault where JSON follows a reference to a tuple's items", async () => {
    const tuple = { type: 'array', items: [{ type: 'string' }] };
    const app = await appSending(
      { b: ['x'] },
      object({ a: tuple, b: { ...tuple, items: { $ref: '#/properties/a/items' } } }),
    );
    expect(unpack(await get(app, '/'))).toEqual({ b: ['x'] });
  });
});

test('indentation multiplies a reply only so far', async () => {
  const text = `${'['.repeat(500)}${'1,'.repeat(2000)}1${']'.repeat(500)}`;
  const app = await appSending(JSON.parse(text));
  expect((await get(app, '/', PRETTY)).body).toBe(text);
  expect((await get(app, '/', `${TYPED_JSON}; pretty=true`)).body).toBe(text);
  expect((await get(app, '/', YAML)).statusCode).toBe(406);
  const rows = await appSending(Array(9000).fill({ a: 1 }));
  expect((await get(rows, '/', PRETTY)).body).toMatch(/^\[\n {2}\{\n {4}"a": 1/);
});

describe("the app's entity tag", () => {
  const setTag = async (_request, reply) => void reply.header('etag', '"v1"');
  const compareTag = async ({ headers }, reply) =>
    headers['if-none-match'] === '"v1"' ? reply.code(304).send() : undefined;
  const ask = (app, accept, tag?) =>
    app.inject({ url: '/', headers: { accept, ...(tag && { 'if-none-match': tag }) } });

  test.each([
    ['a handler', [polywire], { preHandler: [setTag, compareTag] }],
    ['a handler, with @fastify/etag first', [etag, polywire], { preHandler: setTag }],
    ['a handler, with @fastify/etag last', [polywire, etag], { preHandler: setTag }],
    ["the route's onSend hook", [polywire], { preHandler: compareTag, onSend: setTag }],
    ['@fastify/etag', [polywire, etag], {}],
  ])('differs by format, and validates only its own, when it comes from %s', async (_name, plugins, hooks) => {
    const app = newApp();
    for (const plugin of plugins) await app.register(plugin);
    app.get('/', hooks, async () => ({ a: 1 }));
    const accepts = [JSON_TYPE, PRETTY, MSGPACK, `${MSGPACK}; output=hex`, YAML];
    const tags = await Promise.all(accepts.map(async (accept) => (await ask(app, accept)).headers.etag));
    expect(new Set(tags).size).toBe(accepts.length);
    for (const [i, accept] of accepts.entries()) {
      for (const [j, tag] of tags.entries()) {
        const { statusCode, headers } = await ask(app, accept, tag);
        expect([statusCode, headers.etag], `${accept} with ${tag}`).toEqual([i === j ? 304 : 200, tags[i]]);
      }
    }
  });

  test('is what If-Match names, and stays on plain JSON and on replies that are left alone', async () => {
    const app = await pluggedApp({ exactJson: true });
    await app.register(etag);
    app.get('/', { preHandler: setTag }, async ({ query }) => ('text' in query ? 'text' : {}));
    app.put('/', async ({ headers }) => [headers['if-match']]);
    const headers = { 'if-match': (await ask(app, MSGPACK)).headers.etag };
    expect((await app.inject({ method: 'PUT', url: '/', headers })).json()).toEqual(['"v1"']);
    expect((await ask(app, JSON_TYPE)).headers.etag).toBe('"v1"');
    const text = await app.inject({ url: '/?text', headers: { accept: MSGPACK, 'if-none-match': '"v1"' } });
    expect([text.statusCode, text.headers.etag]).toEqual([304, '"v1"']);
  });
});

describe('a fault in a reply', () => {
  test('is a 500', async () => {
    const app = await pluggedApp({ limits: { maxDepth: 3, maxOutput: 10_000 } });
    const values = { promise: [Promise.resolve()], deep: [[[[1]]]], large: ['x'.repeat(20_000)] };
    app.get('/:name', async ({ params }) => values[params.name]);
    app.register(async (scope) => scope.setReplySerializer(() => '<a/>').get('/text', async () => ({})));
    for (const name of [...Object.keys(values), 'text'])
      expect(await get(app, `/${name}`), name).toMatchObject({ statusCode: 500 });
  });

  test.each([0, 1, 2])('has the type of its body after %i error handlers', async (count) => {
    let app = await pluggedApp();
    const root = app;
    app.addHook('onSend', async (_request, _reply, text) => text.replace('a', 'b'));
    for (let i = 0; i < count; i++) {
      await app.register(async (scope) => {
        app = scope.setErrorHandler((_error, _request, reply) => reply.code(500).send({ sets: new Set() }));
        if (i === count - 1) scope.get('/', async () => ({ a: 1 }));
      });
    }
    if (count === 0) app.get('/', async () => ({ a: 1 }));
    const response = await get(root, '/');
    expect([response.statusCode, response.json().statusCode]).toEqual([500, 500]);
    expect(response.headers['content-type']).toContain(JSON_TYPE);
    expect(response.headers['polywire-loss']).toBeUndefined();
  });
});

describe('a format is offered only where it can work', () => {
  const WSBPS = 'application/x-wsbps';

  test.each([
    [WSBPS, object({ a: { type: 'integer' } })],
    [WSBPS, object({ a: {} }, { 'x-packet-id': 1 })],
    ['application/x-unspoken', object({ a: { type: 'integer', 'x-index': 0 }, b: { type: 'integer' } })],
  ])('not %s with %j', async (type, schema) => {
    const app = await pluggedApp(undefined, { ajv: { customOptions: { strictSchema: false } } });
    let calls = 0;
    app.post('/', { schema: { body: schema, response: { 200: schema } } }, async () => ({ a: ++calls }));
    const refused = await post(app, '/', pack({}), MSGPACK, type);
    expect([refused.statusCode, refused.json().message.split('Supported')[1].includes(type)]).toEqual([406, false]);
    expect((await post(app, '/', pack([1]), type)).statusCode).toBe(415);
    expect((await post(app, '/', pack({}), MSGPACK, `${type}, ${JSON_TYPE};q=0.5`)).json()).toEqual({ a: 1 });
  });

  test("and the client's next choice is sent where its first cannot hold the value", async () => {
    const app = await appSending([2n ** 64n]);
    expect((await get(app, '/', `${MSGPACK}, ${YAML};q=0.5`)).body).toBe(`- ${2n ** 64n}\n`);
    expect(await get(app, '/', `${MSGPACK}, */*;q=0.1`)).toMatchObject({ statusCode: 200, body: `[${2n ** 64n}]` });
  });
});
