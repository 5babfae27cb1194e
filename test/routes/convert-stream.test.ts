import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { decodeMulti, encode } from '@msgpack/msgpack';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { EXPANDING, serverWith, startServer, until } from '../src/server/harness.js';
import { hex } from '../support/index.js';

const PATH = '/convert/stream?from=ndjson&to=msgpack';
const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
const records = Array.from({ length: 20_000 }, (_, id) => ({ id, name: `é${id}` }));

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ maxBody: '100kB', requestTimeout: '500ms' });
});
afterAll(() => server.stop());

/** Sends one good record, waits for the reply to begin, then sends the rest. */
async function afterTheStatus(rest, headers = {}) {
  const { request, reply } = server.open(PATH, headers);
  request.write('{"id":0}\n');
  await once(request, 'response');
  request.end(rest);
  return reply;
}

describe('a stream that succeeds', () => {
  it('has no limit on the whole, and may be cut anywhere', async () => {
    const { request, reply } = server.open(PATH);
    const bytes = Buffer.from(lines(records));
    for (let at = 0; at < bytes.length; at += 1013) request.write(bytes.subarray(at, at + 1013));
    request.end();
    const { complete, trailers, bytes: result } = await reply;
    expect([complete, trailers]).toEqual([true, {}]);
    expect([...decodeMulti(result)]).toEqual(records);
  });

  it('gives NDJSON by default, and reads a compressed body', async () => {
    const body = gzipSync(Buffer.concat(records.map((record) => encode(record))));
    const headers = { 'content-type': 'application/msgpack', 'content-encoding': 'gzip' };
    const reply = await server.post('/convert/stream', body, headers);
    expect([reply.headers['content-type'], reply.text()]).toEqual(['application/x-ndjson', lines(records)]);
  });

  it('may be empty', async () => {
    expect(await server.post(PATH, '')).toMatchObject({ status: 200, complete: true, bytes: Buffer.alloc(0) });
  });

  it('answers each record as it comes, and outlives the request timeout', async () => {
    const { request, reply } = server.open('/convert/stream?from=ndjson');
    request.write('1\n');
    const [response] = await once(request, 'response');
    await sleep(800);
    // Long enough for the converter to hold it back until the input pauses.
    const long = `"${'x'.repeat(30_000)}"\n`;
    request.write(long.slice(0, 25_000));
    await sleep(20);
    request.write(long.slice(25_000));
    await once(response, 'data');
    request.end();
    expect((await reply).text()).toBe(`1\n${long}`);
  });

  it('sums its losses in a trailer', async () => {
    const reply = await server.post('/convert/stream?from=marshal', hex('04 08 3a 06 61'.repeat(50_000)));
    expect(reply.trailers).toEqual({ 'polywire-loss': 'symbol-to-string=50000' });
  });
});

describe('a stream that fails', () => {
  it.each([
    ['/convert/stream', '1\n', { status: 415 }],
    ['/convert/stream?from=typed-json', '1\n', { status: 400, code: 'invalid-option' }],
    [PATH, '1\n2\n{x\n', { status: 400, record: 2, offset: 5, line: 3 }],
    [PATH, `"${'x'.repeat(200_000)}"\n`, { status: 413, record: 0 }],
  ])('at once gets a true status (%#)', async (path, body, problem) => {
    const reply = await server.post(path, body);
    expect(reply.json()).toMatchObject(problem);
    expect(reply.status).toBe(problem.status);
  });

  it('later ends with the good records, the problem and a broken connection', async () => {
    const reply = await afterTheStatus(`{"id":1}\n{"id":é}\n${lines(records)}`);
    expect([reply.status, reply.complete]).toEqual([200, false]);
    const problem = expect.objectContaining({ code: 'malformed', record: 2, offset: 24 });
    expect([...decodeMulti(reply.bytes)]).toEqual([{ id: 0 }, { id: 1 }, { $problem: problem }]);
  });

  it('later ends with a trailer for a client that reads trailers', async () => {
    const reply = await afterTheStatus('{"id":ж}\n', { te: 'trailers' });
    expect([reply.complete, [...decodeMulti(reply.bytes)]]).toEqual([true, [{ id: 0 }]]);
    expect(JSON.parse(reply.trailers['polywire-error'])).toMatchObject({ status: 400, record: 1, offset: 15 });
  });

  it('makes fetch throw', async () => {
    const response = await fetch(server.url + PATH, { method: 'POST', body: `${lines(records)}{` });
    expect(response.status).toBe(200);
    await expect(response.arrayBuffer()).rejects.toMatchObject({
      name: 'TypeError',
      message: 'terminated',
      cause: { code: 'UND_ERR_SOCKET' },
    });
  });

  it('cannot be told from a finished one in HTTP/1.0, which is refused', async () => {
    const { socket, closed } = server.connect();
    socket.write(`POST ${PATH} HTTP/1.0\r\ncontent-length: 2\r\n\r\n1\n`);
    expect(await closed).toMatch(/^HTTP\/1.1 400 .*needs HTTP\/1.1/s);
  });

  it('leaves nothing held', async () => {
    const { request, reply } = server.open(PATH);
    request.write('1\n');
    await once(request, 'response');
    request.destroy();
    await reply;
    await until(() => server.runtime.traffic.size === 0);
    expect(server.runtime.inFlightBytes.used).toBe(0);
    expect(server.logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
});

describe('a client that', () => {
  it('falls silent is timed out', async () => {
    const impatient = await serverWith({ idleTimeout: '200ms' });
    const { request, reply } = impatient.open('/convert/stream?from=ndjson');
    request.write('1\n');
    const { complete, text } = await reply;
    expect([complete, text()]).toEqual([false, expect.stringMatching(/^1\n{"\$problem":{"status":408/)]);
  });

  it('trickles a large record, or does not take one, gives its room back', async () => {
    const impatient = await serverWith({ requestTimeout: '500ms' });
    const { request, reply } = impatient.open(PATH);
    request.write(`"${'x'.repeat(600_000)}`);
    const trickle = setInterval(() => request.write('x'), 50);
    expect((await reply.finally(() => clearInterval(trickle))).json()).toMatchObject({ status: 408, record: 0 });

    const { socket } = impatient.connect();
    socket
      .pause()
      .write(`POST /convert/stream?from=marshal HTTP/1.1\r\nhost: x\r\ncontent-length: ${EXPANDING.length}\r\n\r\n`);
    socket.write(EXPANDING);
    await until(() => impatient.runtime.inFlightBytes.used > 15e6);
    await until(() => impatient.runtime.traffic.size === 0);
    expect(impatient.logs.map(({ status }) => status)).toEqual([408, 408]);
    socket.destroy();
  });

  it('does not read is not read from', async () => {
    const { socket } = server.connect();
    const chunk = Buffer.from(lines(records));
    const total = chunk.length * 200;
    socket.pause().write(`POST ${PATH} HTTP/1.1\r\nhost: x\r\ncontent-length: ${total}\r\n\r\n`);
    let sent = 0;
    const write = () => new Promise((resolve) => socket.write(chunk, () => resolve(true)));
    while (sent < total && (await Promise.race([write(), sleep(500, false)]))) sent += chunk.length;
    socket.destroy();
    expect(sent).toBeLessThan(total / 2);
  });
});
