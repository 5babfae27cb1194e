import swagger from '@fastify/swagger';
import { expect, it } from 'vitest';
import polywire from '../../../../src/plugin/index.js';
import { get, MSGPACK, newApp, pack, post, unpack } from '../support.js';
import { CBOR, CODECS, expectJson, JSON_TYPE, jsonApp, ORDERS, YAML } from './support.js';

const echo = async (request) => request.body;

it('refuses an unknown mode, exactJson, and a second registration', async () => {
  await expect(jsonApp({ values: 'plain' })).rejects.toThrow('Valid values: native, json');
  await expect(jsonApp({ exactJson: true })).rejects.toThrow('exactJson cannot be combined');
  const app = await jsonApp();
  expect(() => app.get('/', { config: { polywire: { exactJson: true } } }, echo)).toThrow('cannot be combined');
  await expect(async () => await app.register(polywire)).rejects.toThrow('already registered');
});

it.each(Object.keys(ORDERS))('lets a route added %s choose its formats, or opt out', async (order) => {
  const app = await ORDERS[order]((scope) => {
    scope.post('/yaml', { config: { polywire: { formats: ['yaml'] } } }, echo);
    scope.post('/off', { config: { polywire: false } }, echo);
  });
  expect((await post(app, '/yaml', 'a: 1', YAML, YAML)).body).toBe('a: 1\n');
  for (const url of ['/yaml', '/off']) {
    expect((await post(app, url, pack({}))).json().statusCode).toBe(415);
    expectJson(await post(app, url, '{}', JSON_TYPE, `${MSGPACK}, */*`), {});
  }
  expect((await post(app, '/off', '{}', JSON_TYPE)).headers).not.toHaveProperty('vary');
});

it('covers routes added while it is still loading', async () => {
  const app = newApp();
  app.register(polywire, { values: 'json' });
  app.post('/', echo);
  expect(unpack(await post(app, '/', pack({ a: 1 })))).toEqual({ a: 1 });
});

it('covers its scope and those below, beside a scope in the other mode', async () => {
  const app = newApp();
  const dated = async () => [new Date(0)];
  for (const values of ['json', 'native']) {
    const scoped = async (scope) => {
      await scope.register(polywire, { values });
      scope.register(async (below) => below.get('/', dated), { prefix: '/below' });
      scope.setNotFoundHandler((_request, reply) => reply.code(404).send([values]));
    };
    app.register(scoped, { prefix: `/${values}` });
  }
  app.get('/', dated);
  expect(unpack(await get(app, '/json/below'))).toEqual(['1970-01-01T00:00:00.000Z']);
  expect(unpack(await get(app, '/json/missing'))).toEqual(['json']);
  expect(unpack(await get(app, '/native/below'))).toEqual([new Date(0)]);
  expectJson(await get(app, '/'), ['1970-01-01T00:00:00.000Z']);
});

it('lists its formats for @fastify/swagger', async () => {
  const app = await jsonApp();
  await app.register(swagger, { openapi: {} });
  const schema = { body: { type: 'object' }, response: { 200: { type: 'object' } } };
  app.post('/', { schema }, echo).post('/cbor', { schema, config: { polywire: { formats: ['cbor'] } } }, echo);
  await app.ready();
  const typesOf = (url) => {
    const { requestBody, responses } = app.swagger().paths[url].post;
    return [requestBody, responses[200]].map(({ content }) => Object.keys(content).sort());
  };
  expect(typesOf('/')).toEqual(Array(2).fill(Object.keys(CODECS).sort()));
  expect(typesOf('/cbor')).toEqual(Array(2).fill([CBOR, JSON_TYPE]));
});
