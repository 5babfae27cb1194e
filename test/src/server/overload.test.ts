import { gunzipSync } from 'node:zlib';
import { decode } from '@msgpack/msgpack';
import { describe, expect, it } from 'vitest';
import { convert, hex } from '../../support/index.js';
import { EXPANDING, serverWith, until } from './harness.js';

const PATH = '/convert?from=json&to=msgpack';
const LARGE = JSON.stringify(Array.from({ length: 150_000 }, (_, id) => ({ id })));

/** Marshal of `depth` nested arrays that each hold the next one twice, the second time by a link. */
function doubling(depth) {
  const links = Array.from({ length: depth }, (_, level) => Buffer.from([0x40, depth - level + 5]));
  return Buffer.concat([hex(`04 08 ${'5b 07'.repeat(depth)} 5b 00`), ...links]);
}

/** Takes seconds, and is too much for the quick lane: two million times, from 200 bytes. */
const SLOW = convert(
  Array.from({ length: 21 }).reduce(
    (inner, _, id) => `[{"$id":${id},"$value":${inner}},{"$ref":${id}}]`,
    '{"$time":"2024-01-15T14:30:05Z"}',
  ),
  'typed-json',
  'cbor',
).bytes;
const SLOW_PATH = '/convert?from=cbor';
/** Too large for the quick lane, and quickly done. */
const BULKY = `${' '.repeat(9e6)}1`;

async function settled({ runtime }) {
  await until(() => runtime.traffic.size === 0);
  expect(runtime.inFlightBytes.used).toBe(0);
}

describe('the worker pool', () => {
  it('takes what is large or slow, and nothing else', async () => {
    const server = await serverWith();
    const pooled = async (path, body) => {
      const before = await server.metric('polywire_pool_tasks_total');
      const reply = await server.post(path, body);
      return [reply.status, (await server.metric('polywire_pool_tasks_total')) - before];
    };
    expect(await pooled(PATH, '[1]')).toEqual([200, 0]);
    expect(await pooled(PATH, '[')).toEqual([400, 0]);
    expect(await pooled('/convert?from=yaml', 'a: 1')).toEqual([200, 0]);
    expect(await pooled('/convert?from=marshal', doubling(40))).toEqual([413, 0]);
    expect(await pooled('/convert?from=yaml', '#'.repeat(9e6))).toEqual([413, 0]);
    expect(await pooled(PATH, LARGE)).toEqual([200, 1]);
    expect(await pooled(PATH, BULKY)).toEqual([200, 1]);
    expect(await pooled('/convert?from=json&to=marshal', '9'.repeat(100_000))).toEqual([200, 1]);
    expect(await pooled('/convert?from=marshal', doubling(17))).toEqual([200, 1]);
    // This one outgrows the quick lane too, and its body moves on to the bulk lane.
    expect(await pooled('/convert?from=marshal', doubling(21))).toEqual([200, 2]);
  });

  it('keeps to a lower maxWork on the event loop too', async () => {
    const server = await serverWith({ maxWork: '1000' });
    expect((await server.post('/convert?from=marshal', doubling(8))).json().code).toBe('too-much-work');
  });

  it('counts the losses of a stream once, when a record moves to a thread', async () => {
    const server = await serverWith();
    const cheap = convert('{"$symbol":"a"}', 'typed-json', 'marshal').bytes;
    const body = Buffer.concat([cheap, doubling(17), cheap]);
    const reply = await server.post('/convert/stream?from=marshal', body, { te: 'trailers' });
    expect(reply.trailers['polywire-loss']).toBe(`symbol-to-string=2, shared-to-copy=${2 ** 17 - 1}`);
    expect(await server.metric('polywire_pool_tasks_total')).toBeGreaterThan(0);
  });

  it('moves the dictionary of a stream between threads, and counts it as bytes in flight', async () => {
    const server = await serverWith();
    const words = (prefix) => Array.from({ length: 40_000 }, (_, index) => prefix + index);
    // Each long record outgrows the event loop, and the last one names words of both.
    const records = [words('a'), words('b'), ['a7', 'b39999']];
    const body = convert(JSON.stringify(records), 'json', 'tlpack', { sequence: true }).bytes;
    const { request, reply } = server.open('/convert/stream?from=tlpack');
    request.write(body.subarray(0, -1));
    await until(() => server.runtime.inFlightBytes.used > 2 * 1024 * 1024);
    request.end(body.subarray(-1));
    expect((await reply).text() === records.map((record) => `${JSON.stringify(record)}\n`).join('')).toBe(true);
    expect(await server.metric('polywire_pool_tasks_total')).toBeGreaterThan(1);
    await settled(server);
  });

  it('gives the results, losses and errors of the main thread', async () => {
    const server = await serverWith();
    expect(decode((await server.post(PATH, LARGE)).bytes)).toEqual(JSON.parse(LARGE));
    const lossy = await server.post('/convert?select=/a', `{"a":${LARGE},"a":2}`);
    expect(lossy.text()).toBe('2');
    const broken = await server.post(PATH, `${LARGE.slice(0, -1)},]`);
    expect(broken.json()).toMatchObject({ status: 400, offset: LARGE.length - 1, line: 1 });
    const repeated = await server.post(PATH, `[${LARGE},{"a":1,"a":2}]`);
    expect(repeated.headers['polywire-loss']).toBe('duplicate-key=1');
    await settled(server);
  });

  it('serves small and middling requests while a slow one runs, and loses only that one with its thread', async () => {
    const server = await serverWith({ threads: '1' });
    const { bulk } = server.runtime.scheduler.lanes;
    // One finished task shows that the thread has started, so that it is not terminated while it is still loading.
    expect((await server.post(PATH, BULKY)).status).toBe(200);
    const slow = server.post(SLOW_PATH, SLOW);
    await until(() => bulk.running === 1);
    const behind = server.post(PATH, BULKY);
    await until(() => bulk.queued === 1);
    const abandoned = server.open(PATH);
    abandoned.request.end(BULKY);
    await until(() => bulk.queued === 2);
    abandoned.request.destroy();
    await expect(abandoned.reply).rejects.toMatchObject({ code: 'ECONNRESET', message: 'socket hang up' });
    await until(() => bulk.queued === 1);

    expect((await server.post(PATH, '[1]')).status).toBe(200);
    expect((await server.post(PATH, LARGE)).status).toBe(200);
    await bulk.threads[0].terminate();
    expect(await slow).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect((await behind).status).toBe(200);
    expect(await server.metric('polywire_pool_deaths_total')).toBe(1);
    expect(await server.metric('polywire_conversions_total{from="json"')).toBe(4);
  });

  it('ends a conversion that runs too long', async () => {
    const server = await serverWith({ convertTimeout: '50ms' });
    const reply = await server.post(SLOW_PATH, SLOW);
    expect(reply.json()).toMatchObject({ status: 503, detail: 'The conversion ran longer than 50 ms' });
  });
});

describe('bytes in flight', () => {
  const flags = { maxBody: '1MB', maxInFlight: '1MB' };
  const body = JSON.stringify('x'.repeat(999_998));

  it('are bounded, small requests still pass, and the room comes back', async () => {
    const server = await serverWith(flags);
    const first = server.open(PATH, { 'content-length': body.length });
    first.request.write(body.slice(0, -1));
    await until(() => server.runtime.inFlightBytes.used === body.length - 1);

    expect(await server.post(PATH, body)).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect((await server.post(PATH, body, { 'transfer-encoding': 'chunked' })).json().code).toBe('unavailable');
    expect((await server.post(PATH, '[1]')).status).toBe(200);
    first.request.end('"');
    expect((await first.reply).status).toBe(200);
    await settled(server);
    expect((await server.post(PATH, body)).status).toBe(200);
  });

  it('are not taken by a length that is only declared', async () => {
    const server = await serverWith(flags);
    const { socket } = server.connect();
    socket.write(`POST ${PATH} HTTP/1.1\r\nhost: x\r\ncontent-length: 1000000\r\n\r\n`);
    await until(() => server.runtime.traffic.size === 1);
    expect((await server.post(PATH, body)).status).toBe(200);
    socket.destroy();
    await settled(server);
  });

  it('count replies that nobody takes, until their deadline, also when pipelined', async () => {
    const server = await serverWith({ requestTimeout: '1s' });
    const { socket } = server.connect();
    for (const bytes of [EXPANDING, doubling(1), doubling(1)]) {
      socket.pause().write(`POST /convert HTTP/1.1\r\nhost: x\r\ncontent-length: ${bytes.length}\r\n\r\n`);
      socket.write(bytes);
    }
    await until(() => server.runtime.inFlightBytes.used > 20e6);
    await settled(server);
    socket.destroy();
  });
});

describe('a pipelined reply', () => {
  it('may wait behind a slow one for longer than the request timeout', async () => {
    const server = await serverWith({ requestTimeout: '100ms', maxOutput: '5MB' });
    const { socket, closed } = server.connect();
    socket.write(`POST ${SLOW_PATH} HTTP/1.1\r\nhost: x\r\ncontent-length: ${SLOW.length}\r\n\r\n`);
    socket.write(SLOW);
    socket.write(`POST ${PATH} HTTP/1.1\r\nhost: x\r\nconnection: close\r\ncontent-length: 1\r\n\r\n1`);
    expect((await closed).match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 413', 'HTTP/1.1 200']);
  });
});

describe('a slow client', () => {
  it.each([
    ['headers', 'POST /convert HTTP/1.1\r\nhost: x\r\nx: '],
    ['body', `POST ${PATH} HTTP/1.1\r\nhost: x\r\ncontent-length: 9999\r\n\r\n`],
  ])('that trickles its %s gets a 408', async (_part, start) => {
    const server = await serverWith({ requestTimeout: '200ms' });
    const { socket, closed } = server.connect();
    socket.write(start);
    const trickle = setInterval(() => socket.write('1'), 30);
    expect(await closed.finally(() => clearInterval(trickle))).toMatch(/^HTTP\/1.1 408 .*"request-timeout"/s);
    await settled(server);
  });

  it.each(['GET /healthz', 'POST /nowhere'])('cannot keep %s open with a body that nobody wants', async (line) => {
    const server = await serverWith({ requestTimeout: '200ms' });
    const { socket, closed } = server.connect();
    socket.write(`${line} HTTP/1.1\r\nhost: x\r\ncontent-length: 9999\r\n\r\n1`);
    expect(await closed).toMatch(/^HTTP\/1.1 (200|404)/);
  });
});

describe('a request in very many pieces', () => {
  it('converts as a stream of one-byte chunks', async () => {
    const server = await serverWith();
    const request = server.open('/convert/stream?from=ndjson');
    for (const byte of '1\n'.repeat(3000)) request.request.write(byte);
    request.request.end();
    expect((await request.reply).text()).toBe('1\n'.repeat(3000));
  });

  it('has a large reply compressed in slices', async () => {
    const server = await serverWith();
    const reply = await server.post('/convert?from=json', LARGE, { 'accept-encoding': 'gzip' });
    expect(gunzipSync(reply.bytes).toString() === LARGE).toBe(true);
  });

  it('has only its first 256 media ranges looked at', async () => {
    const server = await serverWith();
    const status = async (others) =>
      (await server.post('/convert?from=json', '1', { accept: `${'a/b,'.repeat(others)}application/cbor` })).status;
    expect([await status(255), await status(256)]).toEqual([200, 406]);
  });
});
