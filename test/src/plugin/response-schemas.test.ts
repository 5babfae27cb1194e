import { Type } from '@sinclair/typebox';
import Long from 'long';
import { describe, expect, test } from 'vitest';
import { generalFormats } from '../../support/formats.js';
import { engine, seededRandom } from '../../support/index.js';
import { get, newApp, object, pluggedApp, unpack } from './support.js';

const named = object({ name: { type: 'string' } });
const user = { name: 'a', password: 'secret' };

async function answer(schema, value) {
  const app = await pluggedApp();
  app.addSchema({ $id: 'Named', ...named });
  app.get('/', { schema: { response: { 200: schema } } }, async () => value);
  return unpack(await get(app, '/'));
}

describe('nothing leaks', () => {
  test.each(generalFormats.map((name) => engine.registry.get(name).mediaTypes[0]))('through %s', async (type) => {
    const app = await pluggedApp();
    app.get('/', { schema: { response: { 200: { ...named, 'x-packet-id': 1 } } } }, async () => ({
      ...user,
      name: 'visible',
    }));
    const { body, statusCode } = await get(app, '/', type);
    expect(statusCode, body).toBe(200);
    expect(body).toContain('visible');
    expect(body).not.toContain('secret');
  });

  test.each([
    ['2xx', { response: { '2XX': named } }],
    ['default', { response: { default: named } }],
    ['the exact status', { response: { 201: named, '2xx': { additionalProperties: true } } }],
    ['JSON content', { response: { 201: { content: { 'application/json': { schema: named } } } } }],
    ['any content', { response: { 201: { content: { '*/*': { schema: named } } } } }],
  ])('by %s', async (_name, schema) => {
    const app = await pluggedApp();
    app.get('/', { schema }, (_request, reply) => reply.code(201).send(user));
    expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
  });

  const strip = ({ name }) => JSON.stringify({ name });
  const open = { response: { 200: { type: 'object', additionalProperties: true } } };
  test.each([
    [
      'a compiler of the app',
      (app) => app.setSerializerCompiler(() => strip).get('/', { schema: open }, async () => user),
    ],
    [
      'a compiler of the route',
      (app) => app.get('/', { schema: open, serializerCompiler: () => strip }, async () => user),
    ],
    ['a reply serializer', (app) => app.setReplySerializer(strip).get('/', async () => user)],
    [
      'a serializer set by a late hook',
      (app) =>
        app.get('/', { preSerialization: async (_request, reply) => void reply.serializer(strip) }, async () => user),
    ],
  ])('past %s', async (_name, setUp) => {
    const app = await pluggedApp();
    setUp(app);
    expect(unpack(await get(app, '/'))).toEqual({ name: 'a' });
  });

  test('where a local reference stands in a union or under an inner $id', async () => {
    const local = {
      definitions: { named },
      ...object({ one: { anyOf: [{ $ref: '#/definitions/named' }, { type: 'integer' }] } }),
    };
    expect(await answer(local, { one: user })).toEqual({ one: { name: 'a' } });
    const tree = Type.Recursive((self) => Type.Object({ name: Type.String(), kids: Type.Array(self) }), {
      $id: 'Tree',
    });
    expect(await answer(Type.Object({ tree }), { tree: { ...user, kids: [{ ...user, kids: [] }] } })).toEqual({
      tree: { name: 'a', kids: [{ name: 'a', kids: [] }] },
    });
  });

  test('generated schemas and values give in MessagePack what they give in JSON', async () => {
    const random = seededRandom(11);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const KEYS = ['a', 'b', 'c', 'x"\\\u2028', 'name'];
    const some = () => KEYS.filter(() => random() < 0.5);
    const schemaOf = (depth) => {
      const leaves = ['string', 'integer', 'number', 'boolean'].flatMap((type) => [
        { type },
        { type, nullable: true },
        { type: [type, 'null'] },
      ]);
      if (depth === 0)
        return pick([
          ...leaves,
          {},
          { type: 'string', default: 'd' },
          { const: 1 },
          { $ref: 'Named#' },
          { $ref: 'Named', nullable: true },
        ]);
      const inner = () => schemaOf(Math.floor(random() * depth));
      const members = (rest) => object(Object.fromEntries(some().map((key) => [key, inner()])), rest);
      return pick([
        () => members(),
        () => members({ nullable: true, required: random() < 0.3 ? [pick(KEYS)] : [] }),
        () => members({ additionalProperties: pick([true, false, inner()]) }),
        () => members({ patternProperties: { '^n': inner() } }),
        () => ({ type: 'array', items: inner() }),
        () => ({ anyOf: [members(), { type: 'null' }] }),
        () => ({ allOf: [{ $ref: 'Named' }, object({ a: inner() })] }),
      ])();
    };
    const anything = () => pick([null, 0, 1.5, 7, '3', 'é', true, { ...user }, [1], { toJSON: () => user }]);
    const valueFor = (schema) => {
      const { type, properties, items } = schema.anyOf?.[0] ?? schema.allOf?.[1] ?? schema;
      if (random() < 0.1) return anything();
      if (type === 'array') return [valueFor(items), valueFor(items)];
      if (type === 'object')
        return Object.fromEntries([...some(), 'password'].map((key) => [key, valueFor(properties[key] ?? {})]));
      return { string: 'text', integer: 5, number: 2.5, boolean: false }[[type].flat()[0]] ?? anything();
    };
    const app = await pluggedApp();
    app.addSchema({ $id: 'Named', ...named });
    const schemas = Array.from({ length: 120 }, () => object({ top: schemaOf(3) }));
    let value: unknown;
    for (const [index, schema] of schemas.entries())
      app.get(`/${index}`, { schema: { response: { 200: schema } } }, async () => value);
    let compared = 0;
    for (const [index, schema] of schemas.entries()) {
      for (let round = 0; round < 4; round++) {
        value = { top: valueFor(schema.properties.top) };
        const json = await get(app, `/${index}`, '*/*');
        if (json.statusCode !== 200) continue;
        expect(JSON.stringify(unpack(await get(app, `/${index}`))), JSON.stringify([schema, value])).toBe(json.body);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(300);
  });
});

describe('values are as exact as the schema allows', () => {
  const at = new Date('2024-01-15T10:00:00.123Z');
  const bytes = Buffer.from([0xff, 0]);
  const id = 2n ** 63n + 1n;
  const time = { type: 'string', format: 'date-time' };
  const binary = { type: 'string', contentEncoding: 'base64' };

  test.each([
    [{ type: 'integer' }, id, id],
    [{ type: 'integer' }, Long.MAX_VALUE, 2n ** 63n - 1n],
    [Type.Union([Type.Integer(), Type.Null()]), id, id],
    [{ type: 'number' }, id, id],
    [{ type: 'string' }, id, String(id)],
    [
      { allOf: [object({ id: { type: 'integer' }, time, binary })] },
      { id, time: at, binary: bytes, secret: 1 },
      { id, time: at, binary: bytes },
    ],
    [time, at, at],
    [time, at.toISOString(), at.toISOString()],
    [{ type: 'string' }, at, at.toISOString()],
    [binary, bytes, bytes],
    [{}, { id, at, bytes }, { id, at, bytes }],
    [
      { type: 'object', additionalProperties: true },
      { id, at, bytes },
      { id, at, bytes },
    ],
  ])('%j', async (schema, given, expected) => {
    expect(await answer(object({ v: schema }), { v: given })).toEqual({ v: expected });
  });

  test('a missing required property fails as it does for JSON', async () => {
    expect(await answer({ ...named, required: ['name'] }, {})).toMatchObject({
      statusCode: 500,
      message: '"name" is required!',
    });
  });

  test('a BigInt reaches JSON clients as exact digits, where Fastify alone fails', async () => {
    const [plain, plugged] = [newApp(), await pluggedApp()];
    for (const app of [plain, plugged]) app.get('/', async () => ({ id }));
    expect((await get(plain, '/', '*/*')).statusCode).toBe(500);
    expect((await get(plugged, '/', '*/*')).body).toBe(`{"id":${id}}`);
  });
});
