import { createRequire } from 'node:module';
import type { Logger } from 'pino';
import { Piscina } from 'piscina';
import { PolywireError } from '../../http/errors.js';
import type { EngineSettings } from '../engine-settings.js';
import { overloadedError } from '../in-flight-bytes.js';
import { withoutMessage } from '../log.js';
import { largeBuffersIn, type ResultMessage, type TaskMessage } from './messages.js';

export interface LaneSettings {
  readonly threads: number;
  /** How long one task may run, in milliseconds. */
  readonly timeout: number;
  readonly engineSettings: EngineSettings;
  readonly log: Logger;
}

/** WebAssembly memory cannot shrink, so a thread that has been idle for this long is ended. */
const IDLE_MILLISECONDS = 10_000;
/** The limit on bytes in flight does not bound a queue of tiny, slow tasks. */
const MAX_QUEUE_LENGTH = 1024;

/**
 * A pool of worker threads, started on demand, and its queue. We keep the queue ourselves: piscina would kill a running
 * thread when a client disconnects, and starts no new thread for the tasks queued behind one that died.
 */
export class Lane {
  /** Tasks done, and threads lost to a crash or the timeout. */
  completed = 0;
  deaths = 0;
  private running = 0;
  private readonly waiting = new Set<() => void>();
  private readonly pool: Piscina<TaskMessage, ResultMessage>;

  constructor(private readonly settings: LaneSettings) {
    this.pool = new Piscina({
      filename: createRequire(import.meta.url).resolve('#dist/src/server/work/worker.js'),
      workerData: settings.engineSettings,
      minThreads: 0,
      maxThreads: settings.threads,
      idleTimeout: IDLE_MILLISECONDS,
      recordTiming: false,
      // On a machine with few cores, the event loop must not wait for one behind a conversion.
      niceIncrement: 5,
    });
    this.pool.on('error', (error) =>
      settings.log.error({ error: withoutMessage(error) }, 'an idle worker thread died'),
    );
  }

  get queued(): number {
    return this.waiting.size;
  }

  get threads(): Piscina['threads'] {
    return this.pool.threads;
  }

  /** Transfers the message's memory to the thread. If `signal` aborts while the task is queued, the task is dropped. */
  async run(message: TaskMessage, signal: AbortSignal): Promise<ResultMessage> {
    if (this.running < this.settings.threads) this.running++;
    else await this.waitForThread(signal);
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), this.settings.timeout);
    try {
      const transferList = [message.body.buffer as ArrayBuffer, ...largeBuffersIn(message.task)];
      const result = await this.pool.run(message, { transferList, signal: timeout.signal });
      this.completed++;
      return result;
    } catch (error) {
      throw this.translateError(error as NodeJS.ErrnoException, timeout.signal.aborted);
    } finally {
      clearTimeout(timer);
      const [next] = this.waiting;
      if (next === undefined) this.running--;
      else next();
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private waitForThread(signal: AbortSignal): Promise<void> {
    if (this.waiting.size >= MAX_QUEUE_LENGTH) throw overloadedError();
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(leave);
        signal.removeEventListener('abort', leave);
        if (signal.aborted) reject(signal.reason);
        else resolve();
      };
      this.waiting.add(leave);
      signal.addEventListener('abort', leave);
    });
  }

  private translateError(cause: NodeJS.ErrnoException, timedOut: boolean): unknown {
    const outOfMemory = cause.code === 'ERR_WORKER_OUT_OF_MEMORY';
    if (!timedOut && !outOfMemory && !/^worker exited|^Terminating worker/.test(cause.message)) return cause;
    this.deaths++;
    if (outOfMemory) return new PolywireError('out-of-memory', 'The conversion ran out of memory', {}, { cause });
    const reason = timedOut ? `ran longer than ${this.settings.timeout} ms` : 'was lost with its worker';
    return new PolywireError('unavailable', `The conversion ${reason}`, {}, { cause });
  }
}
