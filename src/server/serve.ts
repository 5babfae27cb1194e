// `polywire serve`: one process, or a primary and its workers.
import cluster from 'node:cluster';
import type { Logger } from 'pino';
import { Primary } from './cluster/primary.js';
import { serveAsWorker } from './cluster/worker.js';
import { type Config, type Environment, readConfig, unknownVariables } from './config.js';
import { loadEngineSettings } from './engine-settings.js';
import { createLogger } from './log.js';
import { Runtime } from './runtime.js';
import { Server } from './server.js';
import type { Flags } from './settings.js';
import { removeStaleSocket } from './unix-socket.js';

type Running = Pick<Server, 'url' | 'stop'>;

/** Call this early: as PID 1 of a container, a process without a handler ignores SIGTERM. */
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
  });
}

async function stopOn(signal: NodeJS.Signals, running: Running, config: Config, log: Logger): Promise<void> {
  log.info({ signal }, 'shutting down');
  // SIGINT comes from a person, so there is no load balancer to wait for, and a second one exits immediately.
  if (signal === 'SIGINT') setTimeout(() => process.once('SIGINT', () => process.exit(1)), 100).unref();
  const isClean = await running.stop(signal === 'SIGINT' ? 0 : config.drainDelay);
  log.info('stopped');
  process.exitCode = isClean ? 0 : 1;
}

/** Resolves once the server has stopped. Throws a ConfigError if it cannot start. */
export async function serve(flags: Flags, env: Environment): Promise<void> {
  const config = readConfig(flags, env);
  const settings = loadEngineSettings(config);
  const log = createLogger(config.logLevel);
  if (config.workers > 1 && cluster.isWorker) return serveAsWorker(new Runtime(config, settings, log));

  const signal = nextSignal();
  for (const variable of unknownVariables(env)) log.warn({ variable }, 'this variable is no setting and has no effect');
  if (config.socket !== undefined) await removeStaleSocket(config.socket);
  const running =
    config.workers > 1
      ? await Primary.start(config.workers, log)
      : await Server.start(new Runtime(config, settings, log));
  const { url } = running;
  log.info({ url, workers: config.workers, upstream: config.upstream?.href }, `polywire is listening on ${url}`);
  await stopOn(await signal, running, config, log);
}
