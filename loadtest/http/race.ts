// Throughput by autocannon, in short rounds in which the contenders take turns.
import autocannon from 'autocannon';
import { formatSpread, median } from '../support/report.js';
import { type Call, verify } from './client.js';
import type { Server } from './processes.js';

const ROUND_SECONDS = 0.5;
const WARM_UP_ROUNDS = 6;

export interface Contender {
  /** Whose CPU time counts. */
  server: Server;
  call: Call;
}

/** One entry a round. */
export interface Rounds {
  /** Requests a second. */
  rates: number[];
  /** The server's CPU time a request, in microseconds. */
  costs: number[];
}

/** autocannon decodes every reply as UTF-8, which is slow for binary replies and would be charged to their server. */
function discardBodies(client: autocannon.Client): void {
  (client as unknown as { pipelinedRequests: { addBody(): void } }).pipelinedRequests.addBody = () => {};
}

/** Requests a second. A fixed amount, unlike a fixed time, leaves no request half done and uncounted. */
function fire(call: Call, connections: number, amount: number): Promise<number> {
  return new Promise((resolve, reject) => {
    let replies = 0;
    let end = 0;
    const options = { ...call, amount, connections, sampleInt: 20, bailout: 1, setupClient: discardBodies };
    const run = autocannon(options, (error, result) => {
      if (error) reject(error);
      else if (result.errors + result.non2xx > 0 || replies !== amount) {
        reject(new Error(`${call.url}: ${replies} replies, ${result.non2xx} not 2xx, ${result.errors} errors`));
      } else resolve((replies * 1000) / (end - start));
    });
    // After autocannon's own setup: no connection opens before this turn of the event loop ends.
    const start = performance.now();
    run.on('response', () => {
      replies++;
      end = performance.now();
    });
  });
}

/** Checks that every contender answers `json`, then loads each for about `seconds` in all. */
export async function race(
  contenders: readonly Contender[],
  json: Buffer,
  seconds: number,
  connections: number,
): Promise<Rounds[]> {
  for (const { call } of contenders) await verify(call, json);
  const latestRates = contenders.map(() => 0);
  const results = contenders.map((): Rounds => ({ rates: [], costs: [] }));
  for (let round = 0; round < WARM_UP_ROUNDS + seconds / ROUND_SECONDS; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const index = (round + turn) % contenders.length;
      const { server, call } = contenders[index];
      const amount = Math.max(1, Math.round((latestRates[index] * ROUND_SECONDS) / connections)) * connections;
      const before = await server.usage();
      latestRates[index] = await fire(call, connections, amount);
      if (round < WARM_UP_ROUNDS) continue;
      results[index].rates.push(latestRates[index]);
      results[index].costs.push(((await server.usage()).cpuMicroseconds - before.cpuMicroseconds) / amount);
    }
  }
  return results;
}

export const ratios = (above: readonly number[], below: readonly number[]): number[] =>
  above.map((value, round) => value / below[round]);

export const formatRate = ({ rates }: Rounds): string => Math.round(median(rates)).toLocaleString('en');
export const formatCost = ({ costs }: Rounds): string => `${Math.round(median(costs)).toLocaleString('en')} µs`;

export const COMPARISON = ['requests/s, ours : peer', 'CPU a request', 'ratio by CPU', 'ratio by requests/s'];

/** The cells under `COMPARISON`. In both ratios, more is better for us. */
export function comparison(ours: Rounds, peer: Rounds): string[] {
  return [
    `${formatRate(ours)} : ${formatRate(peer)}`,
    `${formatCost(ours)} : ${formatCost(peer)}`,
    formatSpread(ratios(peer.costs, ours.costs)),
    formatSpread(ratios(ours.rates, peer.rates)),
  ];
}
