import { setMaxListeners } from 'node:events';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { createEngine, type Engine } from '../../codecs/index.js';
import { API } from '../../routes/index.js';
import { PLAYGROUND } from '../../routes/playground.js';
import type { Endpoint, Plan, Service } from '../../routes/service.js';
import { ERROR_CODES } from '../http/errors.js';
import { Negotiator } from '../http/negotiator.js';
import type { Config } from './config.js';
import type { EngineSettings } from './engine-settings.js';
import { InFlightBytes } from './in-flight-bytes.js';
import { gauge, Metrics, renderMetrics, type Snapshot } from './metrics.js';
import { Planner, withOwnSchema } from './planner.js';
import { Traffic } from './traffic.js';
import { Scheduler } from './work/scheduler.js';

const PROXY_PREFIX = '/_polywire';
const MAX_WATCH_PERIOD = 1000;

/** How often to look for deadlines that have passed, in milliseconds. */
export function watchPeriod({ requestTimeout }: Config): number {
  return Math.ceil(Math.min(requestTimeout / 4, MAX_WATCH_PERIOD));
}

/** The state that all requests of one server process share. */
export class Runtime {
  readonly engine: Engine;
  readonly negotiator: Negotiator;
  readonly inFlightBytes: InFlightBytes;
  readonly scheduler: Scheduler;
  readonly traffic: Traffic;
  readonly metrics = new Metrics();
  readonly service: Service;
  /** In a cluster worker, this is replaced by a function that gathers the metrics of all workers. */
  gatherMetrics: () => Promise<Snapshot[]> = async () => [await this.snapshot()];
  isDraining = false;
  private readonly draining = new AbortController();

  constructor(
    readonly config: Config,
    engineSettings: EngineSettings,
    readonly log: Logger,
  ) {
    this.engine = createEngine(engineSettings);
    this.negotiator = new Negotiator(this.engine.registry, this.engine.registry.formatsAndFramings, true);
    this.inFlightBytes = new InFlightBytes(config.maxInFlight);
    this.traffic = new Traffic(watchPeriod(config));
    const { threads, convertTimeout: timeout } = config;
    this.scheduler = new Scheduler(this.engine, { threads, timeout, engineSettings, log });
    this.service = this.serviceFor(config.playground ? [...API, ...PLAYGROUND] : API);
    // Every open WebSocket adds a listener.
    setMaxListeners(0, this.draining.signal);
  }

  /** Fails the readiness probe, and has clients close their connections after their next reply. */
  beginDraining(): void {
    this.isDraining = true;
    this.draining.abort();
    for (const exchange of this.traffic.all()) exchange.endKeepAlive();
  }

  async snapshot(): Promise<Snapshot> {
    return [
      gauge('requests_in_flight', 'Requests, streams and WebSockets that are open', this.traffic.size),
      gauge('bytes_in_flight', 'Bytes of bodies and replies that are held', this.inFlightBytes.used),
      gauge('bytes_in_flight_limit', 'The bound on bytes in flight', this.inFlightBytes.limit),
      ...this.scheduler.snapshot(),
      ...(await this.metrics.snapshot()),
    ];
  }

  async close(): Promise<void> {
    this.traffic.close();
    await this.scheduler.close();
  }

  private serviceFor(endpoints: readonly Endpoint[]): Service {
    const { engine, negotiator, config } = this;
    // The first target is the default, and that should be a format which is always a sequence.
    const sequences = engine.registry.formatsAndFramings
      .filter(({ sequence }) => sequence !== undefined)
      .sort((a, b) => Number(b.sequence?.always ?? false) - Number(a.sequence?.always ?? false));
    const documentPlanner = new Planner(engine, negotiator, engine.registry.formatsAndFramings);
    const sequencePlanner = new Planner(engine, negotiator, sequences);
    return {
      engine,
      endpoints,
      errorCodes: Object.keys(ERROR_CODES),
      prefix: config.upstream === undefined ? '' : PROXY_PREFIX,
      needsToken: config.token !== undefined,
      draining: this.draining.signal,
      plan({ raw: { url = '', headers } }: FastifyRequest, kind): Plan {
        const planner = kind === 'document' ? documentPlanner : sequencePlanner;
        return withOwnSchema(planner.plan(url, headers['content-type'], headers.accept), headers['polywire-schema']);
      },
      metrics: async () => renderMetrics(await this.gatherMetrics()),
    };
  }
}
