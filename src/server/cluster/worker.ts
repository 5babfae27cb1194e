import { ConfigError } from '../config.js';
import type { Snapshot } from '../metrics.js';
import type { Runtime } from '../runtime.js';
import { Server } from '../server.js';
import type { ToPrimary, ToWorker } from './messages.js';

/** Resolves once the message is sent. If the primary is gone, Node ends this process anyway. */
function sendMessage(message: ToPrimary): Promise<void> {
  return new Promise((resolve) => process.send?.(message, () => resolve()));
}

/** Serves until the primary sends `stop`, or this process receives a signal. */
export async function serveAsWorker(runtime: Runtime): Promise<void> {
  const scrapes: ((snapshots: Snapshot[]) => void)[] = [];
  const report = async (): Promise<void> => sendMessage({ type: 'snapshot', snapshot: await runtime.snapshot() });
  runtime.gatherMetrics = () =>
    new Promise((resolve) => {
      scrapes.push(resolve);
      sendMessage({ type: 'gather' });
    });
  const stopDelay = new Promise<number>((resolve) => {
    process.on('SIGTERM', () => resolve(runtime.config.drainDelay)).on('SIGINT', () => resolve(0));
    process.on('message', (message: ToWorker) => {
      if (message.type === 'stop') resolve(message.delay);
      else if (message.type === 'report') report();
      else scrapes.shift()?.(message.snapshots);
    });
  });

  let isClean = false;
  try {
    const server = await Server.start(runtime);
    sendMessage({ type: 'listening', url: server.url });
    isClean = await server.stop(await stopDelay);
    await report();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    await sendMessage({ type: 'cannot-start', reason: error.message });
  }
  runtime.log.flush(() => process.exit(isClean ? 0 : 1));
}
