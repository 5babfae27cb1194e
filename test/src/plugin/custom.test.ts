import { expect, test } from 'vitest';
import { createPolywire } from '../../../src/library/instance.js';
import { hex } from '../../support/index.js';
import { get, pluggedApp, post, unpack } from './support.js';

class Money {
  constructor(readonly cents) {}
}
const types = [
  { class: Money, extension: 7, encode: ({ cents }) => Uint8Array.of(cents), decode: ([cents]) => new Money(cents) },
];
const lines = { name: 'lines', encode: (value) => value.join('\n'), decode: (bytes) => String(bytes).split('\n') };
const LINES = 'application/x-lines';

test.each([
  ['options', () => ({ types, formats: [lines] })],
  ['an instance', () => ({ instance: createPolywire({ types, formats: [lines] }) })],
])('custom types and formats come from %s', async (_name, options) => {
  const app = await pluggedApp(options());
  const body = { type: 'object', required: ['cents'] };
  app.post(
    '/money',
    { schema: { body } },
    async (request) => request.body instanceof Money && new Money(request.body.cents + 1),
  );
  app.post('/', async (request) => request.body.reverse());
  expect((await post(app, '/money', hex('d4 07 05'))).rawPayload).toEqual(hex('d4 07 06'));
  expect(unpack(await post(app, '/', 'a\nb', LINES))).toEqual(['b', 'a']);
  expect((await post(app, '/', '["a","b"]', 'application/json', LINES)).body).toBe('b\na');
});

test('one app does not see the formats of another, and names narrow the offer', async () => {
  const [narrow, other] = [await pluggedApp({ formats: ['json', lines] }), await pluggedApp()];
  for (const app of [narrow, other]) app.get('/', async () => ['a']);
  expect((await get(narrow, '/')).json().message).toMatch(/Supported: application\/json, application\/x-lines$/);
  expect((await get(other, '/', LINES)).statusCode).toBe(406);
});
