import { describe, expect, test } from 'vitest';
import polywire from '../../../src/plugin/index.js';
import { hex } from '../../support/index.js';
import { get, MARSHAL, MSGPACK, newApp, object, pack, pluggedApp, post, unpack } from './support.js';

const id = 2n ** 63n + 1n;
const at = new Date('2024-01-15T10:00:00.123Z');

/** What the handler sees of a body, or the error that the client gets. */
async function receive(body, payload, type = MSGPACK, options?) {
  const app = await pluggedApp(undefined, options);
  app.addSchema({ $id: 'Id', type: 'integer', minimum: 1 });
  let seen: unknown;
  app.post('/', { schema: body && { body } }, async (request) => {
    seen = request.body;
    return {};
  });
  const response = await post(app, '/', payload, type);
  return response.statusCode === 200 ? seen : unpack(response);
}

describe('body schemas', () => {
  test('validate, coerce, fill and strip as they do for JSON', async () => {
    const schema = object(
      { n: { type: 'integer' }, d: { default: 1 } },
      { required: ['n'], additionalProperties: false },
    );
    expect(await receive(schema, pack({ n: '5', extra: 1 }))).toEqual({ n: 5, d: 1 });
    expect(await receive(schema, pack({}))).toMatchObject({
      statusCode: 400,
      message: "body must have required property 'n'",
    });
  });

  test.each([
    [{ type: 'integer' }, id, id],
    [{ $ref: 'Id#' }, id, id],
    [{ type: 'string' }, id, String(id)],
    [{ type: 'array', items: { type: 'integer' } }, [id, id + 1n], [id, id + 1n]],
    [{ type: 'array', items: { type: 'integer' } }, id, [id]],
    [{ anyOf: [{ type: 'integer' }, { type: 'array', items: { type: 'integer' } }] }, [id], id],
    [
      { type: 'object', patternProperties: { '^a': { type: 'integer' } } },
      { a: id, b: at },
      { a: id, b: at },
    ],
    [{ type: 'string', format: 'date-time' }, at, at.toISOString()],
    [{ type: 'string', contentEncoding: 'base64' }, Buffer.from('ab'), 'YWI='],
    [{ type: 'string' }, Buffer.from('é'), 'é'],
    [{}, at, at],
  ])('%j takes what JSON lacks', async (schema, sent, seen) => {
    expect(await receive(object({ v: schema }), pack({ v: sent }))).toEqual({ v: seen });
  });

  test.each([
    [{ type: 'integer', maximum: 100 }, id],
    [{ $ref: 'Id#' }, -(2n ** 62n)],
    [{ type: 'object' }, at],
    [{ type: 'object' }, Buffer.from('a')],
    [{ type: 'string' }, Buffer.from([0xff])],
  ])('%j refuses what does not fit', async (schema, sent) => {
    expect(await receive(object({ v: schema }), pack({ v: sent }))).toMatchObject({ code: 'FST_ERR_VALIDATION' });
  });

  test('hold for a root value, under $async, and for a map whose keys are no strings', async () => {
    expect(await receive({ type: 'integer' }, pack(id))).toBe(id);
    expect(await receive({ $async: true, ...object({ id: { type: 'integer' } }) }, pack({ id }))).toEqual({ id });
    const map = hex('82 01 02 a1 6e a1 78');
    expect(await receive(object({ n: { type: 'integer' } }), map)).toMatchObject({ message: 'body/n must be integer' });
  });

  test('given by media type are not bypassed', async () => {
    const schema = { content: { 'application/json': { schema: object({}, { required: ['a'] }) } } };
    expect(await receive(schema, pack({}), 'application/x-msgpack')).toMatchObject({ code: 'FST_ERR_VALIDATION' });
    expect(await receive(schema, pack({ a: 1 }))).toEqual({ a: 1 });
    expect(await receive(schema, '{}', 'application/other+json')).toMatchObject({ statusCode: 415 });
    expect(await receive({ content: { 'text/plain': { schema: {} } } }, pack({}))).toMatchObject({ statusCode: 415 });
  });
});

describe('parsing', () => {
  test('names the fault of a bad body, and what is supported', async () => {
    expect(await receive(undefined, hex('92 01'))).toMatchObject({ statusCode: 400, code: 'truncated' });
    expect(await receive(undefined, pack('x'.repeat(99)), MSGPACK, { bodyLimit: 50 })).toMatchObject({
      statusCode: 413,
    });
    expect(await receive(undefined, '<a/>', 'text/xml')).toMatchObject({
      statusCode: 415,
      code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE',
      message: expect.stringContaining('application/json, application/msgpack'),
    });
    expect(await receive(undefined, '{"a":1}', 'application/merge-patch+json')).toEqual({ a: 1 });
    expect(await receive(undefined, 'gaFhAQ==', `${MSGPACK}; input=base64`)).toEqual({ a: 1 });
  });

  test('gives symbols as strings, and refuses cycles and doubling references', async () => {
    expect(await receive(undefined, hex('0408 7b06 3a0661 3a0662'), MARSHAL)).toEqual({ a: 'b' });
    expect(await receive(undefined, hex('0408 5b06 4000'), MARSHAL)).toMatchObject({ code: 'cycle' });
    const links = Array.from({ length: 40 }, (_, level) => `40${(45 - level).toString(16).padStart(2, '0')}`).join('');
    expect(await receive(undefined, hex(`0408${'5b07'.repeat(40)}5b00${links}`), MARSHAL)).toMatchObject({
      statusCode: 413,
    });
  });

  test("follows the app's settings on prototype poisoning", async () => {
    const proto = pack(JSON.parse('{"__proto__":{"admin":true},"a":1}'));
    const poisoned = pack({ constructor: { prototype: { admin: true } }, a: 1 });
    for (const payload of [proto, poisoned]) {
      expect(await receive(undefined, payload)).toMatchObject({ statusCode: 400 });
      const settings = (action) => ({ onProtoPoisoning: action, onConstructorPoisoning: action });
      expect(Object.keys(await receive(undefined, payload, MSGPACK, settings('remove')))).toEqual(['a']);
      const kept = await receive(undefined, payload, MSGPACK, settings('ignore'));
      expect([Object.keys(kept).length, kept.admin]).toEqual([2, undefined]);
    }
  });

  test("leaves the app's parsers in charge, added before or after, and its catch-all to what is left", async () => {
    const app = newApp();
    const parseAs = (name) => [{ parseAs: 'buffer' }, async () => ({ by: name })];
    app.addContentTypeParser(/^application\/cbor/, ...parseAs('before'));
    await app.register(polywire, { exactJson: true });
    app.addContentTypeParser(['application/x-msgpack', 'application/json'], ...parseAs('after'));
    app.addContentTypeParser('*', ...parseAs('rest'));
    app.post('/', async (request) => request.body);
    app.post('/out', { config: { polywire: false } }, async (request) => request.body);
    const by = async (type, url = '/') => (await post(app, url, pack({ by: 'us' }), type, '*/*')).json().by;
    const types = ['application/cbor', 'application/x-msgpack', 'application/json', 'image/png', MSGPACK];
    expect(await Promise.all(types.map((type) => by(type)))).toEqual(['before', 'after', 'after', 'rest', 'us']);
    expect(await by(MSGPACK, '/out')).toBe('rest');
  });

  test('answers a binary body in plain JSON by the mapping of polywire, with its losses', async () => {
    const app = await pluggedApp();
    app.post('/', async (request) => request.body);
    const response = await post(app, '/', pack({ id, bytes: Buffer.from([0xff]) }), MSGPACK, '*/*');
    expect(response.body).toBe(`{"id":${id},"bytes":"/w=="}`);
    expect(response.headers['polywire-loss']).toBe('bytes-to-base64=1');
  });

  test('reads JSON exactly on request', async () => {
    const app = await pluggedApp();
    const schema = { body: object({ id: { type: 'integer' } }) };
    app.post('/', { schema, config: { polywire: { exactJson: true } } }, async ({ body }) => ({ next: body.id + 1n }));
    expect((await post(app, '/', `{"id":${id}}`, 'application/json', '*/*')).body).toBe(`{"next":${id + 1n}}`);
    expect((await post(app, '/', '{"id":1,}', 'application/json', '*/*')).json().message).toContain('line 1');
  });
});

test("formats bound to a schema use the route's own, and are offered only where there is one", async () => {
  const UNSPOKEN = 'application/x-unspoken';
  const app = await pluggedApp();
  app.addSchema({ $id: 'Member', ...object({ name: { type: 'string' }, age: { type: 'integer' } }) });
  const schema = {
    body: { $ref: 'Member#' },
    response: { 200: object({ members: { type: 'array', items: { $ref: 'Member#' } } }) },
  };
  app.post('/', { schema }, async ({ body }) => ({ members: [{ ...body, keys: 1, age: Object.keys(body).length }] }));
  app.all('/bare', async () => ({}));
  expect((await post(app, '/', pack(['a', null]), UNSPOKEN, UNSPOKEN)).rawPayload).toEqual(pack([[['a', 1]]]));
  expect((await post(app, '/', hex('92'), UNSPOKEN, UNSPOKEN)).json()).toMatchObject({ statusCode: 400 });
  expect((await get(app, '/bare', UNSPOKEN)).statusCode).toBe(406);
  expect(unpack(await get(app, '/bare', `${UNSPOKEN}, ${MSGPACK};q=0.5`))).toEqual({});
  expect((await post(app, '/bare', pack([]), UNSPOKEN)).statusCode).toBe(415);
});
