// Each entry point words advice for its own users, and following it succeeds.
import { spawnSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import Fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import { convert, createConvertStream, decode, encode } from '../../src/index.js';
import polywire from '../../src/plugin/index.js';
import { errorOf, hex } from '../support/index.js';
import { serverWith } from './server/harness.js';

const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const TWO_VALUES = hex('01 02');
const CACHE_ENTRY = hex('00 0408 5b06 6906');
const USER = hex('0408 6f 3a0955736572 00');
const UNDECLARED_EXTENSION = hex('64 00');

/** An input, its format, and the advice as the library, the command and the server word it. */
const CASES = [
  [TWO_VALUES, 'msgpack', 'set { sequence: true }', 'set --sequence', 'set sequence=true', { sequence: true }],
  [
    CACHE_ENTRY,
    'marshal',
    "set { unwrap: 'rails-cache' }",
    'set --unwrap rails-cache',
    'set unwrap=rails-cache',
    { unwrap: 'rails-cache' },
  ],
  ['81a2696407', undefined, "try { input: 'hex' }", 'try --input hex', 'try input=hex', { input: 'hex' }],
  ['a: 1\n', undefined, "try the format 'yaml'", 'try --from yaml', 'try from=yaml', { from: 'yaml' }],
  ['[1]\n[2]\n', 'json', "use the format 'ndjson'", 'use --from ndjson', 'use from=ndjson', { from: 'ndjson' }],
  [
    hex('22e922'),
    'json',
    "set { charset: 'windows-1252' }",
    'set --charset windows-1252',
    'set charset=windows-1252',
    { charset: 'windows-1252' },
  ],
];

const MSGPACK = hex('81a2696407');
const DUMP = '00000000: 81a2 6964 07                             ..id.\n';

/** Sound input under the wrong name: what is said of it, its options, and the options that the advice must lead to. */
const MISLABELLED = [
  ['MessagePack as JSON', MSGPACK, { from: 'json' }, { from: 'msgpack' }],
  ['JSON as MessagePack', '{"id":7}', { from: 'msgpack' }, { from: 'json' }],
  ['Marshal in gzip as CBOR', gzipSync(encode('marshal', { id: 7 })), { from: 'cbor' }, { from: 'marshal' }],
  ['YAML as JSON', 'id: 7\n', { from: 'json' }, { from: 'yaml' }],
  ['a dump', DUMP, {}, { input: 'auto' }],
  ['a dump as hex', DUMP, { input: 'hex' }, { input: 'auto' }],
  ["Ruby's inspect", '"\\x81\\xA2id\\a"', {}, { input: 'escaped' }],
  ['hex as base64', '81a2696407', { from: 'msgpack', input: 'base64' }, { from: 'msgpack', input: 'hex' }],
  ['base64 of MessagePack as JSON', 'gaJpZAc=', { from: 'json' }, { from: 'msgpack', input: 'base64' }],
  ['bytes as base64', MSGPACK, { input: 'base64' }, {}],
];

/** Changes the options as a message says. `step` matches an option's name and then its value, if one is given. */
function follow(message, options, step) {
  const followed = { ...options };
  for (const [, name, value] of message.matchAll(step)) {
    if (value === undefined) delete followed[name];
    else followed[name === 'format' ? 'from' : name] = value;
  }
  return followed;
}

describe.each(MISLABELLED)('the advice for %s', (_name, input, options, expected) => {
  it('works in the library', () => {
    const { reason } = errorOf(() => convert(input, { ...options, to: 'json' }));
    expect(follow(reason, options, /(?:\{|the|option) (input|format)(?::? '(\w+)'|$)/g)).toEqual(expected);
    expect(`${convert(input, { ...expected, to: 'json' }).bytes}`).toBe('{"id":7}');
  });

  it('works on the server', async () => {
    const server = await serverWith();
    const post = async (given) => (await server.post(`/convert?${new URLSearchParams(given)}`, input)).json();
    const { detail } = await post(options);
    expect(await post(follow(detail, options, /(?:try|parameter|set|use) (input|from)(?:=(\w+))?/g))).toEqual({
      id: 7,
    });
  });
});

// One case for each way in which the command words a step, since each takes two processes.
it.each([MISLABELLED[0], ...MISLABELLED.slice(-2)])(
  'the advice for %s works in the command',
  (_name, input, options) => {
    const run = (given) => command(input, ...Object.entries(given).map(([name, value]) => `--${name}=${value}`));
    expect(run(follow(run(options).stderr, options, /--(input|from)(?: (\w+))?/g)).status).toBe(0);
  },
);

it('leaves an error as it is when the budget does not cover looking further', () => {
  const limits = { maxWork: 50_000 };
  const { code, message } = errorOf(() => decode('json', encode('msgpack', Array(30_000).fill(1)), { limits }));
  expect([code, message]).toEqual(['malformed', expect.not.stringContaining('msgpack')]);
});

function command(input, ...flags) {
  const { status, stderr } = spawnSync(process.execPath, [MAIN, 'convert', ...flags], { input, encoding: 'utf8' });
  return { status, stderr };
}

describe('the library', () => {
  it.each(CASES)('%o from %s: %s', (input, from, advice, _flag, _query, followed) => {
    expect(errorOf(() => convert(input, { from, to: 'json' })).message).toContain(advice);
    expect(convert(input, { from, to: 'json', ...followed }).bytes.length).toBeGreaterThan(0);
  });

  it('names library-only options, and never curl', () => {
    expect(errorOf(() => decode('tlpack', UNDECLARED_EXTENSION)).reason).toMatch(/set the option tlpack$/);
    expect(errorOf(() => convert('?!', { to: 'json' })).message).not.toContain('curl');
  });

  it('names the class to allow, unless the name would need quoting', () => {
    expect(errorOf(() => decode('marshal', USER, { safe: true })).reason).toMatch(/set \{ allowClass: \['User'\] \}$/);
    const odd = '{"$class":"a\'b"}';
    expect(errorOf(() => decode('typed-json', odd, { safe: true })).reason).toMatch(/set the option allowClass$/);
  });

  it('puts advice beside the fault that it belongs to', () => {
    const { message } = errorOf(() => convert(hex('81a16101 81a16102'), { to: 'json' }));
    expect(message).toContain('msgpack: 4 bytes follow the value (at byte 4); for a sequence of values');
  });

  it('throws an error without advice data, and with the frames of where it arose', () => {
    const error = errorOf(() => decode('msgpack', TWO_VALUES));
    expect('advice' in error).toBe(false);
    expect(error.stack.split('\n')[0]).toBe(`PolywireError: ${error.message}`);
    expect(error.stack).toContain('rejectTrailingBytes');
  });

  it('leaves out advice that a stream would refuse', async () => {
    const stream = Readable.from([CACHE_ENTRY]).pipe(createConvertStream({ from: 'marshal', to: 'ndjson' }));
    await expect(stream.toArray()).rejects.toMatchObject({ reason: 'Invalid marshal: this is a Rails cache entry' });
  });
});

describe('the command', () => {
  it.each(CASES)('%o from %s: %s', (input, from, _library, advice) => {
    const source = from === undefined ? [] : ['--from', from];
    expect(command(input, ...source).stderr).toContain(advice);
    expect(command(input, ...source, ...advice.split(' ').slice(1)).status).toBe(0);
  });

  it('quotes text that looks like advice as it is', () => {
    expect(command('{}', '--select', '/try from=x').stderr).toContain('"/try from=x"');
  });

  it('names its own flags', () => {
    expect(command(USER, '--safe').stderr).toContain('set --allow-class User');
    expect(command('[[1]]', '--max-depth', '1').stderr).toContain('the limit --max-depth');
    expect(command(UNDECLARED_EXTENSION, '--from', 'tlpack').stderr).toContain('to declare it, set --tlpack FILE');
  });
});

it('names the format of one value before it advises a sequence that is valid by chance', () => {
  const { message } = errorOf(() => decode('msgpack', encode('cbor', { a: 'xx' })));
  expect(message).toMatch(/valid cbor: try the format 'cbor'.*sequence: true/);
});

it('names a JSON text sequence', () => {
  expect(errorOf(() => convert('\x1e[1]\n', { to: 'json' })).message).toContain("try the format 'json-seq'");
});

describe('the server', () => {
  async function post(query, body, headers = {}) {
    const server = await serverWith();
    const reply = await server.post(`/convert?${query}`, Buffer.from(body), headers);
    return { status: reply.status, body: reply.json() };
  }

  it.each(CASES)('%o from %s: %s', async (input, from, _library, _flag, advice) => {
    const query = new URLSearchParams(from === undefined ? {} : { from });
    const { body } = await post(query, input);
    expect(body.detail).toContain(advice);
    expect(body).not.toHaveProperty('advice');
    query.set(...advice.split(' ')[1].split('='));
    expect((await post(query, input)).status).toBe(200);
  });

  it('says how schemas are loaded, and then how one is chosen', async () => {
    expect((await post('to=unspoken', '[1]')).body.detail).toMatch(
      /start the server with --schemas DIR.*parameter schema$/,
    );
  });

  it('keeps the advice of an error from a worker thread', async () => {
    const large = Buffer.concat([encode('msgpack', 'x'.repeat(2_000_000)), TWO_VALUES]);
    expect((await post('from=msgpack', large)).body.detail).toContain('set sequence=true');
  });

  it('sends advice as data to a client that asks for that', async () => {
    const { body } = await post('from=msgpack', TWO_VALUES, { 'polywire-advice': 'data' });
    expect(body.detail).toBe('Invalid msgpack: 1 byte follows the value (at byte 1)');
    expect(body.advice).toEqual([
      { action: 'set-option', option: 'sequence', value: true, goal: 'for a sequence of values' },
    ]);
  });
});

describe('the plugin', () => {
  async function post(options, type, payload) {
    const app = Fastify();
    await app.register(polywire, options);
    app.post('/', async ({ body }) => ({ body }));
    return (await app.inject({ method: 'POST', url: '/', headers: { 'content-type': type }, payload })).json();
  }

  it('points at the Content-Type', async () => {
    expect((await post({}, 'application/msgpack', TWO_VALUES)).message).toContain(
      'set sequence=true in the Content-Type',
    );
    expect(await post({}, 'application/msgpack; sequence=true', TWO_VALUES)).toEqual({ body: [1, 2] });
  });

  it('neither opens a body nor detects its format', async () => {
    expect(await post({}, 'application/msgpack', gzipSync(MSGPACK))).toMatchObject({ statusCode: 400 });
    expect((await post({}, 'application/cbor', MSGPACK)).message).not.toContain('msgpack');
  });

  it('advises only a format that is on offer', async () => {
    const lines = ['application/json', '[1]\n[2]'];
    expect((await post({ exactJson: true }, ...lines)).message).toContain('use the Content-Type application/x-ndjson');
    expect((await post({ exactJson: true, formats: ['json'] }, ...lines)).message).not.toContain('ndjson');
  });

  it("does not advise a client to unset the application's option", async () => {
    const { message } = await post({ unwrap: 'rails-cache' }, 'application/x-ruby-marshal', hex('0408 6906'));
    expect(message).toBe('Invalid marshal: this dump is no Rails cache entry (at byte 0)');
  });

  it('does not advise a client to allow a class', async () => {
    const { message } = await post({ safe: true }, 'application/x-ruby-marshal', USER);
    expect(message).toBe('The Ruby class "User" is not allowed (at the root)');
  });
});
