// A client of small requests in a process of its own, so that it does not wait for the clients of large ones.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type Reply, Tally } from './client.js';
import { type Processes, RUN_TYPESCRIPT, type Server } from './processes.js';

const WARM_UP_SECONDS = 2;

export interface Sample {
  status: Reply['status'];
  milliseconds: number;
}

export interface Latencies {
  milliseconds: number[];
  tally: Tally;
}

/** Gives a function that measures for so many seconds. */
export async function startBystander(
  processes: Processes,
  { url }: Server,
): Promise<(seconds: number) => Promise<Latencies>> {
  const child = processes.adopt(
    fork(new URL('bystander-child.ts', import.meta.url), [url], { execArgv: RUN_TYPESCRIPT }),
  );
  const ended = new AbortController();
  child.once('exit', () => ended.abort());
  async function measure(seconds: number): Promise<Latencies> {
    child.send(seconds);
    const samples: Sample[] = (await once(child, 'message', { signal: ended.signal }))[0];
    const tally = new Tally();
    for (const { status } of samples) tally.add(status);
    return { milliseconds: samples.map(({ milliseconds }) => milliseconds), tally };
  }
  await measure(WARM_UP_SECONDS);
  return measure;
}
