// A body in another format gives a client no power over the app that a JSON body would not.
import proxy from '@fastify/http-proxy';
import { describe, expect, test } from 'vitest';
import { encode, RubyObject } from '../../../src/index.js';
import { hex } from '../../support/index.js';
import { MARSHAL, MSGPACK, newApp, object, pack, pluggedApp, post, TYPED_JSON, unpack, YAML } from './support.js';

const JSON_TYPE = 'application/json';
const echo = async ({ body }) => body;

/** Posts to an echo route, and returns the status with the reply's JSON. */
async function echoed(route, payload, type, pluginOptions?, options?) {
  const app = await pluggedApp(pluginOptions, options);
  app.post('/', route, echo);
  const response = await post(app, '/', payload, type, JSON_TYPE);
  return [response.statusCode, response.json()];
}

const refusal = (statusCode, code) => [statusCode, expect.objectContaining({ code })];

describe('the cost of a body', () => {
  /** A small dump that stands for the product of `counts` copies. */
  const copies = (counts, leaf = {}) =>
    encode(
      'marshal',
      counts.reduce((value, count) => Array(count).fill(value), leaf),
    );

  test('is limited on a URL without a route too', async () => {
    const response = await post(await pluggedApp(), '/missing', copies([10, 10, 10, 10, 10, 10, 14]), MARSHAL);
    expect(unpack(response)).toMatchObject({ statusCode: 413, code: 'too-many-values' });
  });

  test('is a part of the budget if the body is small, and the whole only if it is large', async () => {
    const route = { bodyLimit: 100_000 };
    expect(await echoed(route, copies([1000, 90]), MARSHAL)).toEqual(refusal(413, 'too-much-work'));
    const [status, body] = await echoed(
      route,
      Buffer.concat([hex('dd 000182b8'), Buffer.alloc(99_000, 0x80)]),
      MSGPACK,
    );
    expect([status, body.length]).toEqual([200, 99_000]);
  });

  test('counts copies of a text as JSON writes them', async () => {
    const route = { bodyLimit: 100_000 };
    const texts = (count, letter) => copies([count], [letter.repeat(1000)]);
    expect((await echoed(route, texts(100, 'x'), MARSHAL))[0]).toBe(200);
    expect(await echoed(route, texts(100, '\x01'), MARSHAL)).toEqual(refusal(413, 'too-much-work'));
    expect(await echoed(route, texts(700, 'x'), MARSHAL)).toEqual(refusal(413, 'too-much-work'));
    const limits = { maxOutput: 400_000 };
    expect((await echoed(route, texts(390, 'x'), MARSHAL, { limits }))[0]).toBe(200);
    expect(await echoed(route, texts(100, '\x01'), MARSHAL, { limits })).toEqual(refusal(413, 'output-too-large'));
  });

  test("follows the bodyLimit of the app, of the route and of the app's JSON parser", async () => {
    const payload = copies([100, 50]);
    const tooMany = refusal(413, 'too-many-values');
    expect(await echoed({}, payload, MARSHAL, {}, { bodyLimit: 2000 })).toEqual(tooMany);
    expect(await echoed({ bodyLimit: 2000 }, payload, MARSHAL)).toEqual(tooMany);
    expect((await echoed({ bodyLimit: 9000 }, payload, MARSHAL, {}, { bodyLimit: 2000 }))[0]).toBe(200);
    const app = await pluggedApp();
    app.addContentTypeParser(JSON_TYPE, { parseAs: 'string', bodyLimit: 10 }, async () => ({}));
    app.post('/', echo);
    expect((await post(app, '/', pack('x'.repeat(20)))).statusCode).toBe(413);
  });

  test("yields to the app's own limits, and does not limit replies", async () => {
    const limits = { maxValues: 9000 };
    expect((await echoed({ bodyLimit: 2000 }, copies([100, 50]), MARSHAL, { limits }))[0]).toBe(200);
    const app = await pluggedApp({}, { bodyLimit: 100 });
    app.post('/', async () => Array(20_000).fill('text'));
    expect(unpack(await post(app, '/', pack({})))).toHaveLength(20_000);
  });

  test.each([
    ['copies of a text', copies([200], ['x'.repeat(1000)]), MARSHAL, refusal(413, 'output-too-large')],
    ['copies of a long integer', copies([15], [10n ** 9000n]), MARSHAL, refusal(413, 'too-much-work')],
    ['keys in keys, whose JSON doubles', hex('81 81 91a122 01 01'), MSGPACK, refusal(422, 'too-deep')],
    [
      'a prefix for every instance variable',
      encode('marshal', new RubyObject('A', { '@a': 1 })),
      `${MARSHAL}; instance-var-prefix=${'x'.repeat(5000)}`,
      refusal(400, 'invalid-option'),
    ],
  ])('counts %s', async (_name, payload, type, expected) => {
    const limits = { maxWork: 100_000 };
    expect(await echoed({ bodyLimit: 20_000 }, payload, type, { limits })).toEqual(expected);
  });

  test('counts the JSON forms that its schema asks for', async () => {
    const route = { bodyLimit: 2000, schema: { body: { type: 'array', items: { type: 'object' } } } };
    const payload = copies([12], new Map([[1, '\x01'.repeat(1000)]]));
    expect(await echoed(route, payload, MARSHAL)).toEqual(refusal(413, 'output-too-large'));
  });
});

describe('what was checked is what the handler gets', () => {
  const anObject = { schema: { body: { type: 'object' } } };

  test.each([
    ['beside an integer key', '1: 2\n__proto__: {admin: true}', YAML],
    ['with a prototype beside an integer key', 'constructor: {1: 2, prototype: {admin: true}}', YAML],
    ['as an instance variable', encode('marshal', new RubyObject('A', { '@__proto__': { admin: true } })), MARSHAL],
  ])('a forbidden key is found %s', async (_name, payload, type) => {
    for (const route of [anObject, {}]) {
      expect(await echoed(route, payload, type)).toEqual(refusal(400, 'forbidden-key'));
      const settings = { onProtoPoisoning: 'remove', onConstructorPoisoning: 'remove' };
      const [status, body] = await echoed(route, payload, type, {}, settings);
      expect([status, JSON.stringify(body).includes('admin')]).toEqual([200, false]);
    }
  });

  test('a key that becomes forbidden in its JSON form is found, at its place in the body', async () => {
    const route = { schema: { body: object({ 'a/b': { type: 'object' } }) } };
    const nested = encode('marshal', { 'a/b': { constructor: new RubyObject('A', { '@prototype': {} }) } });
    const deep = { schema: { body: object({ 'a/b': { type: 'object', additionalProperties: { type: 'object' } } }) } };
    expect((await echoed(deep, nested, MARSHAL))[1].message).toMatch(/forbidden.*"\/a~1b\/constructor"/);
    expect(await echoed(deep, nested, MARSHAL, {}, { onConstructorPoisoning: 'remove' })).toEqual([200, { 'a/b': {} }]);
    const colliding = encode('msgpack', { 'a/b': new Map([1, '1'].map((key) => [key, 0])) });
    expect((await echoed(route, colliding, MSGPACK))[1].message).toContain('"/a~1b/1"');
  });

  test.each(['role: admin', '1: 1\nrole: admin', 'role: !!binary YWRtaW4='])('preValidation sees %j', async (text) => {
    const preValidation = async ({ body }, reply) => (body.role === 'admin' ? reply.code(403).send({}) : undefined);
    const route = { schema: { body: object({ role: { type: 'string' } }) }, preValidation };
    expect(await echoed(route, text, YAML)).toEqual([403, {}]);
  });

  test('a value that preValidation moves is validated where it ends up', async () => {
    const preValidation = async (request) => {
      request.body = request.body.data;
    };
    const route = { schema: { body: object({ n: { type: 'integer', minimum: 0 } }) }, preValidation };
    expect(await echoed(route, 'data: {1: 1, n: -1}', YAML)).toEqual(refusal(400, 'FST_ERR_VALIDATION'));
    expect(await echoed(route, `data: {n: ${2n ** 60n}}`, YAML)).toEqual([200, { n: 2 ** 60 }]);
  });

  const long = `1${'0'.repeat(400)}`;
  const short = { type: 'string', maxLength: 8 };
  const limited = object({ n: { type: 'integer', maximum: 9 } });
  test.each([
    ['maxLength', object({ v: short }), `v: ${long}`],
    ['maxLength in a union', object({ v: { anyOf: [short, { type: 'boolean' }] } }), `v: ${long}`],
    ['maxLength of an item', object({ v: { type: 'array', items: short } }), `v: ${long}`],
    ['maxLength under $async', { $async: true, ...object({ v: short }) }, `v: ${long}`],
    ['a bound without a type', object({ v: { exclusiveMaximum: 9 } }), `v: ${2n ** 60n}`],
    ['patterns without a type', object({ v: { patternProperties: { n: limited.properties.n } } }), 'v: {1: 1, n: 10}'],
    ['dependencies', { type: 'object', dependencies: { v: object({ v: limited }) } }, 'v: {1: 1, n: 10}'],
    ['a schema that only Ajv knows', object({ v: { $ref: 'Hidden' } }), 'v: {1: 1, n: 10}'],
  ])('a body does not get past %s', async (_name, body, text) => {
    const ajv = { customOptions: { strictTypes: false, schemas: [{ $id: 'Hidden', ...limited }] } };
    expect(await echoed({ schema: { body } }, text, YAML, {}, { ajv })).toEqual(refusal(400, 'FST_ERR_VALIDATION'));
  });

  test.each(['Application/MsgPack', `${MSGPACK} ; a=b`, 'Application/JSON'])('%j is validated', async (type) => {
    const body = { content: { [JSON_TYPE]: { schema: object({}, { required: ['a'] }) } } };
    const payload = type.endsWith('JSON') ? '{}' : pack({});
    expect(await echoed({ schema: { body } }, payload, type)).toEqual(refusal(400, 'FST_ERR_VALIDATION'));
  });
});

test('a body never decodes to an Error, which would choose the status and headers of a reply', async () => {
  const app = await pluggedApp();
  app.post('/', async ({ body }) => body.inner ?? body);
  const error = '{"$error":"Error","message":"x","statusCode":401,"headers":{"set-cookie":"sid=chosen"}}';
  for (const payload of [error, `{"inner":${error}}`]) {
    const response = await post(app, '/', payload, TYPED_JSON);
    expect([response.statusCode, response.headers['set-cookie']]).toEqual([200, undefined]);
    expect(unpack(response)).toMatchObject({ $class: 'Error', message: 'x', statusCode: 401 });
    expect(response.headers['polywire-loss']).toBe('object-to-map=1');
  }
});

describe("an app's own policy on bodies", () => {
  function requireSignature(app) {
    app.addContentTypeParser(JSON_TYPE, { parseAs: 'string' }, async () => {
      throw Object.assign(new Error('Bad signature'), { statusCode: 401 });
    });
  }
  const keepBytes = (app) => app.addContentTypeParser('*', { parseAs: 'buffer' }, async () => ({ raw: true }));
  const removeAll = (app) => app.removeAllContentTypeParsers();
  const removeJson = (app) => app.removeContentTypeParser(JSON_TYPE);

  test.each([
    ['removed all parsers', [removeAll]],
    ['removed all parsers for its own', [removeAll, requireSignature]],
    ['removed the JSON parser', [removeJson]],
    ['removed the JSON parser for its own', [removeJson, requireSignature]],
    ['removed all parsers for a catch-all', [removeAll, keepBytes]],
  ])('stands where a scope has %s', async (_name, steps) => {
    const [plain, plugged] = [newApp(), await pluggedApp({ exactJson: true })];
    for (const app of [plain, plugged]) {
      app.post('/open', echo);
      app.register(async (scope) => {
        for (const step of steps) step(scope);
        scope.post('/', echo);
        scope.post('/named', { config: { polywire: { formats: ['yaml'] } } }, echo);
      });
    }
    for (const type of [JSON_TYPE, YAML, 'application/other+json', `${JSON_TYPE}; pretty=true`]) {
      const [before, after] = await Promise.all([plain, plugged].map((app) => post(app, '/', '{}', type, '*/*')));
      expect([after.statusCode, after.json()], type).toEqual([before.statusCode, before.json()]);
    }
    for (const url of ['/open', '/named']) expect((await post(plugged, url, 'a: 1', YAML, YAML)).body).toBe('a: 1\n');
  });

  test('stands for every spelling of a type that it parses', async () => {
    const app = await pluggedApp();
    requireSignature(app);
    app.addContentTypeParser(YAML, { parseAs: 'string' }, async () => ({ own: true }));
    app.post('/', echo);
    for (const type of ['application/other+json', 'application/other+json; pretty=true', 'Application/JSON; select=""'])
      expect((await post(app, '/', '{}', type)).statusCode, type).toBe(401);
    expect(unpack(await post(app, '/', '{}', 'Application/YAML'))).toEqual({ own: true });
  });

  test('lets @fastify/http-proxy pass every body on', async () => {
    const upstream = newApp();
    upstream.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, bytes) => bytes);
    upstream.post('/', echo);
    const app = await pluggedApp();
    await app.register(proxy, { upstream: await upstream.listen({ port: 0, host: '127.0.0.1' }) });
    for (const type of [MSGPACK, 'application/x-ndjson'])
      expect((await post(app, '/', pack({ a: 1 }), type)).rawPayload).toEqual(pack({ a: 1 }));
  });
});
