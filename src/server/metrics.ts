// A request only increments numbers. Labels are built, and prom-client is used, only during a scrape.

import { AggregatorRegistry, collectDefaultMetrics, Registry } from 'prom-client';
import type { Losses, LossName } from '../../codecs/index.js';
import type { ErrorCode } from '../http/errors.js';

type Labels = Record<string, string | number>;

/** A metric in the form that prom-client's `getMetricsAsJSON` returns and its aggregator takes. */
interface MetricFamily {
  name: string;
  help: string;
  type: string;
  aggregator: string;
  values: { labels: Labels; value: number; metricName?: string }[];
}

export type Snapshot = MetricFamily[];

const DURATION = 'polywire_request_duration_seconds';
const BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

class Tally<Key> extends Map<Key, number> {
  add(key: Key, count = 1): void {
    this.set(key, (this.get(key) ?? 0) + count);
  }

  samples(label: string, others: Labels = {}): MetricFamily['values'] {
    return [...this].map(([key, value]) => ({ labels: { ...others, [label]: String(key) }, value }));
  }
}

export class RouteMetrics {
  readonly statuses = new Tally<number>();
  private readonly buckets = new Float64Array(BUCKETS.length + 1);
  private seconds = 0;

  constructor(readonly route: string) {}

  observe(status: number, seconds: number): void {
    let bucket = 0;
    while (bucket < BUCKETS.length && seconds > BUCKETS[bucket]) bucket++;
    this.buckets[bucket]++;
    this.seconds += seconds;
    this.statuses.add(status);
  }

  histogram(): MetricFamily['values'] {
    if (this.statuses.size === 0) return [];
    const labels = { route: this.route };
    let count = 0;
    const buckets = [...BUCKETS, '+Inf'].map((le, bucket) => {
      count += this.buckets[bucket];
      return { metricName: `${DURATION}_bucket`, labels: { ...labels, le }, value: count };
    });
    return [
      ...buckets,
      { metricName: `${DURATION}_sum`, labels, value: this.seconds },
      { metricName: `${DURATION}_count`, labels, value: count },
    ];
  }
}

class PairMetrics {
  readonly statuses = new Tally<number>();
  readonly losses = new Tally<LossName>();
  inputBytes = 0;
  outputBytes = 0;

  constructor(readonly labels: { from: string; to: string }) {}

  /** Records one document or message, or one batch of a stream. */
  addWork(inputBytes: number, outputBytes: number, losses: Losses): void {
    this.inputBytes += inputBytes;
    this.outputBytes += outputBytes;
    for (const name in losses) this.losses.add(name as LossName, losses[name as LossName]);
  }
}

function family(type: string, name: string, help: string, values: MetricFamily['values']): MetricFamily {
  return { name, help, type, aggregator: 'sum', values };
}

export function counter(name: string, help: string, values: MetricFamily['values']): MetricFamily {
  return family('counter', `polywire_${name}_total`, help, values);
}

export function gauge(name: string, help: string, values: MetricFamily['values'] | number): MetricFamily {
  return family(
    'gauge',
    `polywire_${name}`,
    help,
    typeof values === 'number' ? [{ labels: {}, value: values }] : values,
  );
}

/** The metrics of one process. Every label comes from a fixed set: routes, formats, statuses, losses, error codes. */
export class Metrics {
  readonly errors = new Tally<ErrorCode>();
  private readonly routes = new Map<string, RouteMetrics>();
  private readonly pairs = new Map<string, Map<string, PairMetrics>>();
  private readonly runtime = new Registry();

  constructor() {
    collectDefaultMetrics({ register: this.runtime });
  }

  route(name: string): RouteMetrics {
    let route = this.routes.get(name);
    if (route === undefined) {
      route = new RouteMetrics(name);
      this.routes.set(name, route);
    }
    return route;
  }

  pair(from: string, to: string): PairMetrics {
    let pair = this.pairs.get(from)?.get(to);
    if (pair === undefined) {
      pair = new PairMetrics({ from, to });
      this.pairs.set(from, (this.pairs.get(from) ?? new Map()).set(to, pair));
    }
    return pair;
  }

  async snapshot(): Promise<Snapshot> {
    const nodeMetrics = (await this.runtime.getMetricsAsJSON()) as unknown as Snapshot;
    const routes = [...this.routes.values()];
    const pairs = [...this.pairs.values()].flatMap((targets) => [...targets.values()]);
    const requests = routes.flatMap(({ statuses, route }) => statuses.samples('status', { route }));
    const durations = routes.flatMap((route) => route.histogram());
    const conversions = pairs.flatMap(({ statuses, labels }) => statuses.samples('status', labels));
    const losses = pairs.flatMap(({ losses, labels }) => losses.samples('loss', labels));
    const input = pairs.map(({ labels, inputBytes }) => ({ labels, value: inputBytes }));
    const output = pairs.map(({ labels, outputBytes }) => ({ labels, value: outputBytes }));
    return [
      counter('requests', 'Requests by route and status', requests),
      family('histogram', DURATION, 'From the arrival of a request to the end of its reply', durations),
      counter('errors', 'Failures by error code', this.errors.samples('code')),
      counter('conversions', 'Documents, messages and streams by format pair and status', conversions),
      counter('losses', 'Changed values by format pair and loss', losses),
      counter('input_bytes', 'Bytes converted', input),
      counter('output_bytes', 'Bytes that conversions gave', output),
      // prom-client would leave the start time out of a sum.
      ...nodeMetrics.map((metric) => (metric.aggregator === 'omit' ? { ...metric, aggregator: 'min' } : metric)),
    ];
  }
}

/** Returns the metrics of one or more processes in the Prometheus text format. */
export function renderMetrics(snapshots: Snapshot[]): Promise<string> {
  return AggregatorRegistry.aggregate(snapshots).metrics();
}

/** Sums several snapshots into one. */
export function mergeSnapshots(snapshots: Snapshot[]): Snapshot {
  return AggregatorRegistry.aggregate(snapshots).getMetricsAsArray() as unknown as Snapshot;
}
