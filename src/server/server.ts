// One listening process: its startup, and a graceful shutdown that fails no request.
import { once } from 'node:events';
import { type AddressInfo, Server as NetServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { buildApp } from './app.js';
import { type Config, ConfigError } from './config.js';
import type { Runtime } from './runtime.js';

const POLL_MILLISECONDS = 20;

const LISTEN_ERRORS: Record<string, string> = {
  EADDRINUSE: 'it is in use',
  EACCES: 'permission is denied, or its folder is missing',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
};

function listenError({ socket, host, port }: Config, { code = '', message }: NodeJS.ErrnoException): ConfigError {
  const [place, flags] = socket === undefined ? [`${host}:${port}`, '--host and --port'] : [socket, '--socket'];
  return new ConfigError(`Cannot listen on ${place}: ${LISTEN_ERRORS[code] ?? message}. See ${flags}`);
}

export class Server {
  private constructor(
    private readonly app: FastifyInstance,
    private readonly runtime: Runtime,
  ) {}

  static async start(runtime: Runtime): Promise<Server> {
    const app = await buildApp(runtime);
    const { socket, host, port } = runtime.config;
    try {
      await once(app.server.listen(socket === undefined ? { host, port } : { path: socket }), 'listening');
    } catch (error) {
      await app.close();
      throw listenError(runtime.config, error as Error);
    }
    return new Server(app, runtime);
  }

  get url(): string {
    const address = this.app.server.address() as AddressInfo | string;
    if (typeof address === 'string') return `unix:${address}`;
    return `http://${address.address.includes(':') ? `[${address.address}]` : address.address}:${address.port}`;
  }

  /**
   * Keeps serving for `delay` milliseconds, then finishes the requests in flight. Returns false if any had to be
   * aborted.
   */
  async stop(delay: number): Promise<boolean> {
    const { app, runtime } = this;
    const { traffic, config, log } = runtime;
    runtime.beginDraining();
    await sleep(delay);
    const { shutdownTimeout } = config;
    const started = performance.now();
    const waitFor = async (isDone: () => boolean, milliseconds: number): Promise<void> => {
      do await sleep(POLL_MILLISECONDS);
      while (!isDone() && performance.now() < started + milliseconds);
    };
    // The port stays open while the earlier requests finish, so that probes get a 503 and not a refused connection.
    // Half of the timeout is kept for the requests that arrive meanwhile.
    const earlier = traffic.all();
    await waitFor(() => !earlier.some((exchange) => traffic.has(exchange)), shutdownTimeout / 2);
    // The HTTP server's own `close` would also drop connections whose replies are ended but not yet sent.
    NetServer.prototype.close.call(app.server);
    await waitFor(() => traffic.size === 0, shutdownTimeout);
    const unfinished = traffic.size;
    if (unfinished > 0) log.error({ requests: unfinished }, 'the shutdown timeout cut off requests');
    for (const exchange of traffic.all()) exchange.destroySocket();
    app.server.closeAllConnections();
    await app.close();
    return unfinished === 0;
  }
}
