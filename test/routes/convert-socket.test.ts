import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { decode } from '@msgpack/msgpack';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { serverWith, startServer, until } from '../src/server/harness.js';
import { hex } from '../support/index.js';

function dial(server, query, options = {}) {
  return new WebSocket(`${server.url.replace('http', 'ws')}/convert/socket${query}`, options);
}

/** Binary frames are collected as bytes, text frames as parsed JSON. */
async function connect(server, query = '?from=json&to=msgpack', options = {}) {
  const socket = dial(server, query, options);
  const frames = [];
  socket.on('message', (data, isBinary) => frames.push(isBinary ? data : JSON.parse(data.toString())));
  await once(socket, 'open');
  const closed = once(socket, 'close').then(([code]) => code);
  return { socket, closed, first: (count) => until(() => frames.length >= count && frames) };
}

async function refusal(socket) {
  const [, response] = await once(socket, 'unexpected-response');
  return JSON.parse(Buffer.concat(await response.toArray()).toString());
}

describe('the WebSocket', () => {
  it('answers in order, also when one message goes to a worker', async () => {
    const { socket, first } = await connect(await serverWith());
    const values = Array.from({ length: 500 }, (_, index) => (index === 3 ? 'x'.repeat(2e6) : index));
    for (const value of values) socket.send(JSON.stringify(value));
    expect((await first(500)).map((frame) => decode(frame))).toEqual(values);
  });

  it('answers a bad message with a problem in a text frame, and lives on', async () => {
    const { socket, first } = await connect(await serverWith({ maxBody: '1kB' }));
    for (const message of ['[1,]', `"${'x'.repeat(5000)}"`, '']) socket.send(message);
    socket.send(hex('22 ff 22'), { binary: false });
    socket.send('7');
    expect(await first(5)).toEqual([
      expect.objectContaining({ status: 400, code: 'malformed', record: 0, offset: 2 }),
      expect.objectContaining({ status: 413, record: 1 }),
      expect.objectContaining({ code: 'truncated', record: 2 }),
      expect.objectContaining({ code: 'malformed', record: 3 }),
      hex('07'),
    ]);
  });

  it('detects each message, and announces losses ahead of their result', async () => {
    const { socket, first } = await connect(await serverWith(), '');
    socket.send('[1]');
    socket.send(hex('04 08 3a 06 61'));
    const notice = { losses: { 'symbol-to-string': 1 }, record: 1 };
    expect(await first(3)).toEqual([Buffer.from('[1]'), notice, Buffer.from('"a"')]);
  });

  it('refuses a bad handshake with problem details', async () => {
    const server = await serverWith({ token: 'sesame' });
    const headers = { authorization: 'Bearer sesame' };
    expect(await refusal(dial(server, '?to=json'))).toMatchObject({ status: 401 });
    expect(await refusal(dial(server, '?to=xml', { headers }))).toMatchObject({ code: 'invalid-option' });
    expect((await server.get('/convert/socket', headers)).json().detail).toMatch(/WebSocket/);
    const keyless = await server.get('/convert/socket', { ...headers, connection: 'upgrade', upgrade: 'websocket' });
    expect(keyless.json()).toMatchObject({ status: 400, detail: expect.stringContaining('Sec-WebSocket-Key') });
    await connect(server, '', { headers });
  });

  it('stops reading from a client that does not read', async () => {
    const server = await serverWith();
    const { socket } = await connect(server);
    const message = JSON.stringify('x'.repeat(500_000));
    socket.pause();
    let sent = 0;
    const send = () => new Promise((resolve) => socket.send(message, () => resolve(true)));
    while (sent < 200 && (await Promise.race([send(), sleep(500, false)]))) sent++;
    expect(sent).toBeLessThan(100);
    expect(server.runtime.inFlightBytes.used).toBeLessThan(2e6);
    socket.terminate();
    await until(() => server.runtime.traffic.size === 0);
    expect(server.runtime.inFlightBytes.used).toBe(0);
  });

  it('closes on a message that is far too large, too slow or beyond the budget', async () => {
    const huge = await connect(await serverWith({ maxBody: '1kB' }));
    huge.socket.send(Buffer.alloc(2e6));
    const slow = await connect(await serverWith({ requestTimeout: '100ms' }));
    slow.socket.send('[', { fin: false });
    const crowded = await connect(await serverWith({ maxBody: '1kB', maxInFlight: '1kB' }));
    crowded.socket.send(Buffer.alloc(5000));
    expect(await Promise.all([huge.closed, slow.closed, crowded.closed])).toEqual([1009, 1008, 1013]);
  });

  it('keeps a quiet client that answers pings, and drops one that does not', async () => {
    const server = await serverWith({ idleTimeout: '200ms' });
    const [alive, dead] = [await connect(server), await connect(server, '', { autoPong: false })];
    expect(await dead.closed).toBe(1006);
    await sleep(200);
    alive.socket.send('1');
    expect(await alive.first(1)).toEqual([hex('01')]);
  });

  it('finishes its messages at shutdown, then says that it goes away', async () => {
    const server = await startServer({ shutdownTimeout: '20s' });
    const { socket, first, closed } = await connect(server);
    socket.send(JSON.stringify('x'.repeat(2e6)));
    await until(() => server.runtime.inFlightBytes.used > 0);
    expect(await server.stop()).toBe(true);
    expect([(await first(1))[0].length, await closed]).toEqual([2e6 + 5, 1001]);
  });
});
