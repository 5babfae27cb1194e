// Every public entry fails with a real PolywireError that has all of its members, however errors travel inside.
import { once } from 'node:events';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { load } from '../support/package.js';
import { ERRORS } from './surface.js';

const { convert, createConvertStream, createPolywire, decode, encode, inspect, PolywireError } = load('polywire');
const plugin = load('polywire/fastify').default;

function problemWith(code, place = {}) {
  const [status, title] = ERRORS[code];
  return { status, title, code, detail: expect.stringMatching(/\S/), ...place };
}

function expectPolywireError(error, code, place = {}) {
  expect(error).toBeInstanceOf(PolywireError);
  expect(error).toBeInstanceOf(Error);
  const { name, status, title, detail, reason, message } = error;
  expect({ name, status, title, code: error.code, detail }).toEqual({ name: 'PolywireError', ...problemWith(code) });
  expect(error).toMatchObject(place);
  expect([reason, message]).toEqual([expect.stringMatching(/\S/), detail]);
  expect(detail).toContain(reason);
  expect(JSON.parse(JSON.stringify(error.toProblem()))).toMatchObject({ ...problemWith(code, place), detail });
}

async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error('Expected an error, but nothing was thrown');
}

const json = (options = {}) => ({ from: 'json', to: 'json', ...options });
const cyclic = [];
cyclic.push(cyclic);
const thrower = (error) => () => {
  throw error;
};
const withFormat = (action) => createPolywire({ formats: [{ name: 'own', encode: action, decode: action }] });

describe('the library', () => {
  it.each(
    [
      ['convert', 'malformed', () => convert('[1,]', json()), { offset: 2, line: 1, column: 3 }],
      ['convert', 'truncated', () => convert(Buffer.of(0x91), json({ from: 'msgpack' }))],
      ['convert', 'trailing-bytes', () => convert(Buffer.of(1, 2), json({ from: 'msgpack' })), { offset: 1 }],
      ['convert', 'ambiguous-format', () => convert('1', { to: 'json' })],
      ['convert', 'undetected-format', () => convert(Buffer.of(0xc1), { to: 'json' })],
      ['convert', 'invalid-option', () => convert('1', json({ to: 'no-such-format' }))],
      ['convert', 'invalid-option', () => convert('1', json({ noSuchOption: true }))],
      ['convert', 'unrepresentable', () => convert(`[${2n ** 64n}]`, json({ to: 'msgpack' })), { pointer: '/0' }],
      ['convert', 'lossy', () => convert('{"a":1,"a":2}', json({ strict: true })), { pointer: '/a' }],
      ['convert', 'nothing-selected', () => convert('[]', json({ select: '/0' }))],
      ['convert', 'too-deep', () => convert('[[[]]]', json({ limits: { maxDepth: 1 } }))],
      ['convert', 'body-too-large', () => convert('[1]', json({ limits: { maxBody: 1 } }))],
      ['decode', 'malformed', () => decode('json', '[1,]'), { offset: 2 }],
      ['decode', 'forbidden-key', () => decode('json', '{"__proto__":1}', { onProtoPoisoning: 'error' })],
      ['decode', 'invalid-option', () => decode('no-such-format', '1')],
      ['decode', 'invalid-option', () => decode('json', '1', { int64: 'no-such-value' })],
      ['encode', 'cycle', () => encode('json', cyclic), { pointer: '/0' }],
      ['encode', 'unrepresentable', () => encode('json', [() => {}]), { pointer: '/0' }],
      ['encode', 'invalid-option', () => encode('no-such-format', 1)],
      ['encode', 'invalid-option', () => encode('json', 1, { types: [{}] })],
      ['inspect', 'invalid-option', () => inspect('1', { from: 'no-such-format' })],
      ['inspect', 'invalid-option', () => inspect('1', { noSuchOption: true })],
      ['createConvertStream', 'invalid-option', () => createConvertStream({ from: 'ndjson', to: 'no-such-format' })],
      ['createConvertStream', 'invalid-option', () => createConvertStream({ from: 'typed-json', to: 'msgpack' })],
      ['createPolywire', 'invalid-option', () => createPolywire({ noSuchOption: true })],
      ['createPolywire', 'invalid-option', () => createPolywire({ limits: { maxDepth: 0 } })],
      ['createPolywire', 'invalid-option', () => createPolywire({ formats: [{ name: 'own' }] })],
      ['createPolywire', 'invalid-option', () => createPolywire({ formats: [{ name: 'json', encode, decode }] })],
      ['createPolywire', 'invalid-option', () => createPolywire({ types: [{}] })],
      ['createPolywire', 'invalid-schema', () => createPolywire({ schemas: [{ $id: 'A', $ref: 'Missing' }] })],
      ['an instance', 'malformed', () => createPolywire({}).convert('[1,]', json())],
    ].map(([entry, code, action, place]) => ({ entry, code, action, place })),
  )('$entry throws $code (%#)', async ({ code, action, place }) => {
    expectPolywireError(await failureOf(action), code, place);
  });

  it.each([
    ['malformed', '1\n[1,]\n'],
    ['unrepresentable', `1\n${2n ** 64n}\n`],
    ['truncated', '1\n[1'],
  ])('a stream emits %s', async (code, input) => {
    const stream = createConvertStream({ from: 'ndjson', to: 'msgpack' });
    const failure = once(stream, 'error');
    stream.resume().end(input);
    expectPolywireError((await failure)[0], code, { record: 1 });
  });

  it('an inspection has problems, for broken input and for each format that refuses it', () => {
    expect(inspect('[1,]', { from: 'json' }).error).toMatchObject(problemWith('malformed', { offset: 2 }));
    expect(inspect(Buffer.of(0xc1)).error).toMatchObject({ status: expect.any(Number), title: expect.any(String) });
    const refusals = inspect(`[${2n ** 64n}]`, { from: 'json' }).formats.filter(({ error }) => error);
    const { error } = refusals.find(({ format }) => format === 'msgpack');
    expect(error).toMatchObject(problemWith('unrepresentable', { pointer: '/0' }));
    for (const { error } of refusals) expect(error).toMatchObject(problemWith(error.code));
  });
});

describe("an application's own PolywireError", () => {
  const own = () => new PolywireError('schema-mismatch', 'No good', { pointer: '/a' });

  it.each([
    ['toJSON', (action) => encode('json', [{ toJSON: action }])],
    ['the decoder of a custom format', (action) => withFormat(action).decode('own', 'a')],
    ['the encoder of a custom format', (action) => withFormat(action).encode('own', 1)],
    ['the decoder of a custom format, in convert', (action) => withFormat(action).convert('a', json({ from: 'own' }))],
    ['the encoder of a custom format, in convert', (action) => withFormat(action).convert('1', json({ to: 'own' }))],
  ])('keeps its members when it is thrown by %s', async (_where, call) => {
    const error = await failureOf(() => call(thrower(own())));
    expectPolywireError(error, 'schema-mismatch', { pointer: '/a' });
    expect(error.reason).toBe('No good');
  });

  it('is the very same object when it is thrown by toJSON', async () => {
    const error = own();
    expect(await failureOf(() => encode('json', { toJSON: thrower(error) }))).toBe(error);
  });

  it('is a problem in an inspection', () => {
    const instance = withFormat(thrower(own()));
    expect(instance.inspect('a', { from: 'own' }).error).toMatchObject(problemWith('schema-mismatch'));
    const { error } = instance.inspect('1', { from: 'json' }).formats.find(({ format }) => format === 'own');
    expect(error).toMatchObject(problemWith('schema-mismatch'));
  });
});

it('makes any other error of a custom format the cause of a PolywireError', async () => {
  const cause = new TypeError('No good');
  const instance = withFormat(thrower(cause));
  const [reading, writing] = await Promise.all([
    failureOf(() => instance.decode('own', 'a')),
    failureOf(() => instance.encode('own', 1)),
  ]);
  expectPolywireError(reading, 'malformed');
  expectPolywireError(writing, 'unrepresentable');
  expect([reading.cause, writing.cause]).toEqual([cause, cause]);
});

describe('the plugin', () => {
  const MSGPACK = 'application/msgpack';

  async function appWith(options = {}) {
    const app = Fastify();
    onTestFinished(() => app.close().catch(() => {}));
    await app.register(plugin, options);
    return app;
  }

  it.each([
    { noSuchOption: true },
    { formats: ['no-such-format'] },
    { limits: { maxDepth: 0 } },
    { instance: createPolywire(), strict: true },
  ])('throws at register (%#)', async (options) => {
    expectPolywireError(await failureOf(() => appWith(options)), 'invalid-option');
  });

  it.each([{ formats: ['no-such-format'] }, { formats: [] }, { noSuchOption: true }])(
    'throws at the definition of a route with %j',
    async (polywire) => {
      const app = await appWith();
      expectPolywireError(await failureOf(() => app.get('/', { config: { polywire } }, () => [])), 'invalid-option');
    },
  );

  it.each([
    { code: 'malformed', payload: Buffer.of(0xc1) },
    { code: 'trailing-bytes', payload: Buffer.of(1, 2) },
    { code: 'too-many-values', payload: Buffer.of(0x92, 1, 2), options: { limits: { maxValues: 2 } } },
    { code: 'forbidden-key', payload: Buffer.from('\x81\xa9__proto__\x01', 'latin1') },
    { code: 'invalid-option', accept: `${MSGPACK}; keys=no-such-value` },
    { code: 'not-acceptable', accept: 'image/png' },
    { code: 'unrepresentable', value: [2n ** 64n] },
    { code: 'cycle', value: cyclic },
    { code: 'lossy', value: [new Set()], options: { strict: true } },
    { code: 'schema-mismatch', value: [{ toJSON: thrower(new PolywireError('schema-mismatch', 'No good')) }] },
  ])("gives $code to the app's error handler, with statusCode", async (example) => {
    const { code, options, payload = Buffer.of(1), accept = MSGPACK, value = [] } = example;
    const app = await appWith(options);
    const errors = [];
    app.setErrorHandler((error, _request, reply) => {
      errors.push(error);
      return reply
        .code(error.statusCode ?? 500)
        .type('text/plain')
        .send('handled');
    });
    app.post('/', async () => value);
    const reply = await app.inject({ method: 'POST', url: '/', payload, headers: { 'content-type': MSGPACK, accept } });
    expect(errors).toHaveLength(1);
    expectPolywireError(errors[0], code);
    expect([errors[0].statusCode, reply.statusCode]).toEqual([ERRORS[code][0], ERRORS[code][0]]);
  });
});
