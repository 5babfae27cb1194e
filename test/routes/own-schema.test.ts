import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Budget, untrustedSchema } from '../../codecs/index.js';
import { startServer } from '../src/server/harness.js';
import { engine, fixturePath } from '../support/index.js';

const MEMBER = { properties: { name: { type: 'string' }, age: { type: 'integer' } } };
const listOf = (length, item) => Array.from({ length }, (_, index) => item(index));
const header = (schema) => ({ 'polywire-schema': typeof schema === 'string' ? schema : JSON.stringify(schema) });

/** Each level inherits twice from the next. */
const diamonds = (levels) => ({
  $ref: '#/levels/0',
  levels: [...listOf(levels, (level) => ({ allOf: listOf(2, () => ({ $ref: `#/levels/${level + 1}` })) })), {}],
});

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ schemas: fixturePath('vectors/schemas') });
});
afterAll(() => server.stop());

describe('the header Polywire-Schema', () => {
  const read = (schema, query = '') =>
    server.post(`/convert?from=unspoken&input=hex${query}`, Buffer.from('92a552696e676f1d'), header(schema));

  it('applies to its own request only', async () => {
    expect((await read(MEMBER)).json()).toEqual({ name: 'Ringo', age: 29 });
    expect((await read({ properties: { a: true, b: true } })).json()).toEqual({ a: 'Ringo', b: 29 });
    const without = await server.post('/convert?from=unspoken&input=hex', '92a552696e676f1d');
    expect(without.json().detail).toContain('unspoken needs a schema');
  });

  it('is UTF-8', async () => {
    const bytes = Buffer.from('{"properties":{"größe":{},"\\u5e74":{}}}').toString('latin1');
    const reply = await server.post('/convert?from=unspoken', Buffer.of(0x92, 1, 2), header(bytes));
    expect(reply.json()).toEqual({ größe: 1, 年: 2 });
  });

  it('reaches a worker thread, a stream and the inspector', async () => {
    const name = 'x'.repeat(2e6);
    const { bytes } = await server.post('/convert?from=json&to=unspoken', JSON.stringify({ name }), header(MEMBER));
    expect([bytes[0], bytes.length]).toEqual([0x92, name.length + 7]);
    expect(Object.values(server.runtime.scheduler.lanes).some((lane) => lane.completed > 0)).toBe(true);
    const stream = await server.post('/convert/stream?from=ndjson', '1\n2\n', header({ type: 'number' }));
    expect(stream.text()).toBe('1.0\n2.0\n');
    const report = await server.post('/inspect?from=unspoken&input=hex', '92a552696e676f1d', header(MEMBER));
    expect(report.json().tree.children.map((child) => child.name)).toEqual(['name', 'age']);
  });

  it('neither sees nor replaces a loaded schema', async () => {
    expect((await read({ $ref: 'Band' })).json().detail).toContain('refers to "Band", which is not known');
    expect((await read({ $id: 'Band', ...MEMBER })).status).toBe(200);
    const loaded = await server.post('/convert?from=unspoken&input=hex&schema=Band', '90');
    expect(Object.keys(loaded.json())).not.toEqual(['name', 'age']);
    expect((await read(MEMBER, '&schema=Band')).json().code).toBe('invalid-option');
  });

  it.each([
    ['is not JSON', '{"type":'],
    ['is not an object', '[]'],
    ['is not UTF-8', '{"title":"\xff"}'],
    ['may have 8192', { title: 'x'.repeat(8192) }],
    ['nested more than 48', `{"enum":${'['.repeat(4000)}${']'.repeat(4000)}}`],
    ['more than 128 characters', { $id: 'x'.repeat(129) }],
    ['more than 64 ids', { $defs: listOf(65, (index) => ({ $id: `id${index}` })) }],
    ['half a surrogate pair', '{"properties":{"\\ud800":{}}}'],
    ['a type that is no string', { type: { toString: 1 } }],
    ['refers only to itself', { $ref: '#' }],
    ['too many fields and references', diamonds(60)],
  ])('is refused with "%s"', async (reason, schema) => {
    const problem = (await read(schema)).json();
    expect(problem).toMatchObject({ status: 400, code: 'invalid-schema', detail: expect.stringContaining(reason) });
  });
});

describe('compiling an untrusted schema', () => {
  const { json } = engine.registry;
  const spent = (options, steps = Infinity) => {
    const budget = new Budget(steps);
    engine.transcode('null', json, json, options, budget);
    return budget.spent;
  };
  const optionsWith = (schema) => engine.resolve({ schema: untrustedSchema(JSON.stringify(schema)) });

  it('is charged to the budget, once for the options of one request', () => {
    const options = optionsWith(diamonds(7));
    expect(() => spent(options, 100_000)).toThrow(expect.objectContaining({ code: 'too-much-work' }));
    expect(spent(options)).toBeGreaterThan(100_000);
    expect(spent(options)).toBeLessThan(1000);
  });

  it('allows a schema of the largest size that is all references', () => {
    const properties = Object.fromEntries(listOf(280, (index) => [`f${index}`, { $ref: '#/$defs/a' }]));
    expect(() => spent(optionsWith({ properties, $defs: { a: MEMBER } }))).not.toThrow();
  });
});
