import { expect, test } from 'vitest';
import { REGISTRY } from '../../../codecs/index.js';
import { get, object, pack, pluggedApp, post, unpack } from './support.js';

const [integer, string] = [{ type: 'integer' }, { type: 'string' }];

test.each([
  ['a percent escape', object({ at: { $ref: '#/definitions/a%20b' } }, { definitions: { 'a b': string } })],
  ['an anchor', object({ at: { $ref: '#text' } }, { definitions: { a: { $id: '#text', ...string } } })],
  ['a nested $id of a shared schema', object({ at: { $ref: 'Text' } })],
  ['a relative id', object({ at: { $ref: 'text' } }, { $id: 'https://x.test/body' })],
  [
    'a pointer below a nested $id',
    { allOf: [object({ at: { $ref: '#/definitions/a' } }, { $id: 'Inner', definitions: { a: string } })] },
  ],
])('a body schema applies to a time through %s', async (_name, body) => {
  const app = await pluggedApp();
  app.addSchema({ $id: 'Library', definitions: { text: { $id: 'Text', ...string } } });
  app.addSchema({ $id: 'https://x.test/text', ...string });
  app.post('/', { schema: { body } }, async (request) => request.body);
  expect(unpack(await post(app, '/', pack({ at: new Date(0) })))).toEqual({ at: '1970-01-01T00:00:00.000Z' });
});

test('a schema-bound format follows an anchor in the schemas of a route', async () => {
  const app = await pluggedApp();
  const point = object({ x: integer, y: integer }, { $id: '#point' });
  app.addSchema({ $id: 'Geometry', definitions: { point } });
  const schema = object({ at: { $ref: 'Geometry#point' } });
  app.post('/', { schema: { body: schema, response: { 200: schema } } }, async ({ body: { at } }) => ({
    at: { x: at.y, y: at.x },
  }));
  const [type] = REGISTRY.get('unspoken').mediaTypes;
  expect((await post(app, '/', pack([[1, 2]]), type, type)).rawPayload).toEqual(pack([[2, 1]]));
});

const [open, closed] = [object({ id: integer, secret: string }), object({ id: integer })];

test.each([
  [
    'a percent escape',
    object({ user: { $ref: '#/definitions/a%20b' } }, { definitions: { 'a b': open, 'a%20b': closed } }),
  ],
  ['a relative id', object({ user: { $ref: 'User' } }, { $id: 'https://x.test/reply' })],
  ['a pointer into a nested $id', object({ user: { $ref: 'Library#/definitions/inner' } })],
])('every format strips what JSON strips where libraries disagree on %s', async (_name, schema) => {
  const app = await pluggedApp();
  app.addSchema({ $id: 'User', ...closed });
  app.addSchema({ $id: 'https://x.test/User', ...open });
  const inner = { $id: 'Inner', $ref: '#/definitions/user', definitions: { user: open } };
  app.addSchema({ $id: 'Library', definitions: { inner, user: closed } });
  app.get('/', { schema: { response: { 200: schema } } }, async () => ({ user: { id: 1, secret: 'x' } }));
  expect((await get(app, '/', 'application/json')).json()).toEqual({ user: { id: 1 } });
  expect(unpack(await get(app, '/'))).toEqual({ user: { id: 1 } });
});
