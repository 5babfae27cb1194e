// One process that listens: how it starts, and how it stops without failing a request.
import { once } from 'node:events';
import { type AddressInfo, Server as NetServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { buildApp } from './app.js';
import { type Config, ConfigError } from './config.js';
import type { Runtime } from './runtime.js';

const POLL_MILLISECONDS = 20;

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'it is in use',
  EACCES: 'permission is denied, or its folder is missing',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
};

function listenFault({ socket, host, port }: Config, { code = '', message }: NodeJS.ErrnoException): ConfigError {
  const [place, flags] = socket === undefined ? [`${host}:${port}`, '--host and --port'] : [socket, '--socket'];
  return new ConfigError(`Cannot listen on ${place}: ${LISTEN_FAULTS[code] ?? message}. See ${flags}`);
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
      throw listenFault(runtime.config, error as Error);
    }
    return new Server(app, runtime);
  }

  get url(): string {
    const address = this.app.server.address() as AddressInfo | string;
    if (typeof address === 'string') return `unix:${address}`;
    return `http://${address.address.includes(':') ? `[${address.address}]` : address.address}:${address.port}`;
  }

  /** Goes on serving for `delay` milliseconds, then finishes what is in flight. False if requests had to be cut off. */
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
    // Probes get their 503, rather than a refused connection, while the earlier requests finish. Half the time is kept
    // for the requests that come in meanwhile.
    const earlier = traffic.all();
    await waitFor(() => !earlier.some((exchange) => traffic.has(exchange)), shutdownTimeout / 2);
    // The HTTP server's own `close` would also drop connections whose replies are ended but not yet sent.
    NetServer.prototype.close.call(app.server);
    await waitFor(() => traffic.size === 0, shutdownTimeout);
    const unfinished = traffic.size;
    if (unfinished > 0) log.error({ requests: unfinished }, 'the shutdown timeout cut off requests');
    for (const exchange of traffic.all()) exchange.cut();
    app.server.closeAllConnections();
    await app.close();
    return unfinished === 0;
  }
}
