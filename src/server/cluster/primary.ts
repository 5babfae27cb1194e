import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { Logger } from 'pino';
import { ConfigError } from '../config.js';
import { Gatherer, sendMessage } from './gatherer.js';
import type { ToPrimary } from './messages.js';

/** The delay before restarting a worker that exited before it was listening. */
const RESTART_DELAY = 1000;

/** Keeps a number of worker processes running. It serves no request itself. */
export class Primary {
  url = '';
  private readonly workers = new Set<Worker>();
  private readonly listening = new Set<Worker>();
  private readonly gatherer = new Gatherer();
  private state: 'starting' | 'running' | 'stopping' = 'starting';

  private constructor(private readonly log: Logger) {}

  /** Resolves once every worker listens. */
  static async start(count: number, log: Logger): Promise<Primary> {
    const primary = new Primary(log);
    try {
      await Promise.all(Array.from({ length: count }, () => primary.fork()));
    } catch (error) {
      await primary.stop(0);
      throw error;
    }
    primary.state = 'running';
    while (primary.workers.size < count) primary.replace();
    return primary;
  }

  /** Returns false if any worker had to abort requests. */
  async stop(delay: number): Promise<boolean> {
    this.state = 'stopping';
    const exits = [...this.workers].map(async (worker) => {
      const isServing = this.listening.has(worker);
      if (isServing) sendMessage(worker, { type: 'stop', delay });
      else worker.process.kill('SIGKILL');
      const [code] = await once(worker, 'exit');
      return code === 0 || !isServing;
    });
    return (await Promise.all(exits)).every(Boolean);
  }

  private fork(): Promise<void> {
    const worker = cluster.fork();
    this.workers.add(worker);
    return new Promise((resolve, reject) => {
      worker.on('error', reject);
      worker.on('message', (message: ToPrimary) => {
        if (message.type === 'gather') this.gatherer.gatherFor(worker);
        else if (message.type === 'snapshot') this.gatherer.record(worker, message.snapshot);
        else if (message.type === 'cannot-start') reject(new ConfigError(message.reason));
        else {
          this.url = message.url;
          this.listening.add(worker);
          this.gatherer.add(worker);
          resolve();
        }
      });
      worker.on('exit', (code, signal) => {
        reject(new ConfigError(`A worker ended before it listened (${signal ?? `exit code ${code}`})`));
        this.onExit(worker, code, signal);
      });
    });
  }

  private onExit(worker: Worker, code: number | null, signal: string | null): void {
    this.workers.delete(worker);
    this.gatherer.remove(worker);
    const hadListened = this.listening.delete(worker);
    if (this.state !== 'running') return;
    this.log.warn({ worker: worker.process.pid, code, signal }, 'a worker ended and is replaced');
    setTimeout(() => this.replace(), hadListened ? 0 : RESTART_DELAY);
  }

  private replace(): void {
    if (this.state !== 'running') return;
    this.fork().catch(({ message }: Error) => this.state === 'running' && this.log.error(message));
  }
}
