import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open, serverWith, spawnCommand, spawnServer, startServer, until } from './harness.js';

const PATH = '/convert?from=json';

async function processWith(args = [], env = {}) {
  const server = await spawnServer(args, env);
  onTestFinished(() => server.child.kill('SIGKILL'));
  return server;
}

/** A request that has reached the server and lacks its last byte. */
async function halfSent(server) {
  const pending = server.open(PATH, { 'content-length': 3, connection: 'keep-alive' });
  pending.request.write('[1');
  await until(async () => (await server.metric('polywire_bytes_in_flight ')) === 2);
  return pending;
}

describe('polywire serve', () => {
  it('says what is wrong with its configuration, and exits 2', async () => {
    const { code, stderr } = await spawnCommand([], { POLYWIRE_MAX_BODY: 'lots' }).exited;
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^polywire: Invalid value "lots" for POLYWIRE_MAX_BODY/)]);
  });

  it.each(['1', '2'])('says once that its port is taken, with %s workers', async (workers) => {
    const holder = await serverWith();
    const { port } = new URL(holder.url);
    expect(await spawnCommand(['--port', port, '--workers', workers]).exited).toEqual({
      code: 2,
      stderr: `polywire: Cannot listen on 127.0.0.1:${port}: it is in use. See --host and --port\n`,
    });
  });

  it('listens on a Unix socket, also one that a killed server left, and removes it', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const socketPath = join(folder, 'socket');
    const killed = await processWith([], { POLYWIRE_SOCKET: socketPath });
    killed.child.kill('SIGKILL');
    await killed.exited;
    const server = await processWith(['--socket', socketPath]);
    const { request, reply } = open(`http://localhost${PATH}`, { socketPath });
    request.end('[1]');
    expect((await reply).text()).toBe('[1]');
    expect([(await server.stop()).code, existsSync(socketPath)]).toEqual([0, false]);
  });

  it.each(['1', '2'])(
    'on SIGTERM turns unready, finishes its requests and exits 0, with %s workers',
    async (workers) => {
      const server = await processWith(['--workers', workers, '--drain-delay', '1s']);
      const agent = new Agent({ keepAlive: true });
      expect((await server.send('/readyz', undefined, { method: 'GET', agent })).status).toBe(200);
      const { request, reply } = await halfSent(server);
      server.child.kill('SIGTERM');
      await until(async () => (await server.get('/readyz')).status === 503);
      expect((await server.get('/healthz')).status).toBe(200);
      expect((await server.post(PATH, '[2]')).text()).toBe('[2]');
      request.end(']');
      expect((await reply).text()).toBe('[1]');
      expect(await server.exited).toEqual({ code: 0, stderr: '' });
      expect(server.logs.at(-1).msg).toBe('stopped');
    },
  );

  it('sums metrics over its workers, and replaces one that dies without losing its counts', async () => {
    const server = await processWith(['--workers', '2', '--access-log']);
    const converted = () => server.metric('polywire_conversions_total');
    const pids = () => new Set(server.logs.filter(({ reqId }) => reqId).map(({ pid }) => pid));
    let count = 0;
    await until(async () => (await server.post(PATH, '[1]')) && ++count > 5 && pids().size === 2);
    expect([await converted(), await converted()]).toEqual([count, count]);
    process.kill([...pids()][0], 'SIGKILL');
    await until(() => server.logs.some(({ msg }) => msg === 'a worker ended and is replaced'));
    await until(async () => (await server.post(PATH, '[1]')) && ++count && pids().size === 3);
    expect(await converted()).toBe(count);
    expect((await server.stop()).code).toBe(0);
  });
});

describe('a shutdown', () => {
  it('sends a large reply to its end, and tells the client to close', async () => {
    const server = await startServer({ shutdownTimeout: '30s' });
    const body = JSON.stringify('x'.repeat(20e6));
    const { socket, closed } = server.connect();
    socket.pause().write(`POST ${PATH} HTTP/1.1\r\nhost: x\r\ncontent-length: ${body.length}\r\n\r\n`);
    await until(() => server.runtime.traffic.size === 1);
    const stopped = server.stop();
    socket.write(body);
    await until(() => server.runtime.inFlightBytes.used === 2 * body.length);
    socket.resume();
    const [head, received] = (await closed).split('\r\n\r\n');
    expect([head, received.length, await stopped]).toEqual([
      expect.stringMatching(/connection: close/i),
      body.length,
      true,
    ]);
  });

  it('cuts off what outlasts its timeout, and says so', async () => {
    const server = await startServer({ shutdownTimeout: '100ms' });
    const { reply } = await halfSent(server);
    const broken = expect(reply).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(await server.stop()).toBe(false);
    await broken;
  });
});
