import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { generateItems } from '../../support/documents.js';
import { median, printTable } from '../../support/report.js';
import { after, type Call, conversion, repeat, send, Tally, verify } from '../client.js';
import { LARGE, MEDIUM, records, SMALL } from '../documents.js';
import { metric } from '../metrics.js';
import type { Server } from '../processes.js';
import { FINDINGS, formatMebibytes, requirement, type Scenario, target } from '../scenario.js';

const CLIENTS = 8;
const SAMPLES_A_PART = 60;
/** The first part is the warm-up. The second is compared with the last. */
const PARTS = 5;
const MOST_GROWTH = 0.1;
const TARGETS = ['msgpack', 'marshal', 'cbor', 'tagged', 'typed-json', 'ndjson'];
/** Large enough to go to a worker thread. */
const POOLED = 4_000_000;

/** Calls, each with the status that it must get. Failures are among them, as their paths can leak too. */
function workload(server: Server): [Call, number][] {
  const medium = conversion(server, records(MEDIUM));
  const varied = (path: string, body = medium.body, headers = {}): Call => ({
    ...medium,
    url: server.url + path,
    headers: { ...medium.headers, ...headers },
    body,
  });
  const everyTarget = [SMALL, MEDIUM, LARGE].flatMap((size) => {
    const json = records(size);
    return TARGETS.map((to): [Call, number] => [varied(`/convert?to=${to}`, json), 200]);
  });
  return [
    ...everyTarget,
    [conversion(server, records(POOLED)), 200],
    [varied('/convert?to=yaml', records(SMALL)), 200],
    [varied('/convert', gzipSync(records(MEDIUM)), { 'content-encoding': 'gzip', 'accept-encoding': 'gzip' }), 200],
    [varied('/convert/stream?from=ndjson', Buffer.from(generateItems('records', LARGE).join('\n'))), 200],
    [varied('/convert', records(SMALL), { connection: 'close' }), 200],
    [varied('/inspect', records(SMALL)), 200],
    [varied('/convert', records(MEDIUM).subarray(0, -1)), 400],
    [varied('/convert', Buffer.from('['.repeat(2000))), 422],
    [{ url: `${server.url}/metrics`, method: 'GET', headers: {} }, 200],
  ];
}

/** The median resident size in each part of the time. */
async function sampleMemory(server: Server, seconds: number): Promise<number[]> {
  const medians: number[] = [];
  const start = performance.now();
  for (let part = 0; part < PARTS; part++) {
    const samples: number[] = [];
    while (samples.length < SAMPLES_A_PART) {
      const due = start + ((part + samples.length / SAMPLES_A_PART) / PARTS) * seconds * 1000;
      await sleep(Math.max(0, due - performance.now()));
      samples.push((await server.usage()).rss);
    }
    medians.push(median(samples));
  }
  return medians;
}

export const soak: Scenario = {
  seconds: 300,
  onlyWhenNamed: true,
  async run(processes, seconds) {
    const server = await processes.polywire();
    await verify(conversion(server, records(LARGE)), records(LARGE));
    const calls = workload(server);
    const tally = new Tally();
    let turn = 0;
    const [memory] = await Promise.all([
      sampleMemory(server, seconds),
      repeat(CLIENTS, after(seconds), async () => {
        const [call, expected] = calls[turn++ % calls.length];
        const { status } = await send(call);
        tally.add(status === expected ? 'as expected' : status);
      }),
    ]);
    const held = await metric(server, 'polywire_bytes_in_flight');
    const growth = memory[PARTS - 1] / memory[1] - 1;
    printTable(`Soak: ${seconds} s of mixed formats, sizes, streams and errors`, FINDINGS, [
      ['replies', `${tally}`, ...requirement('all as expected', tally.besides('as expected') === 0)],
      ['median memory in each fifth', memory.map(formatMebibytes).join(', ')],
      [
        'growth from the second to the last',
        `${(growth * 100).toFixed(1)}%`,
        ...target(`< ${MOST_GROWTH * 100}%`, growth < MOST_GROWTH),
      ],
      ['peak memory', formatMebibytes((await server.usage()).peakRss)],
      ['bytes in flight afterwards', `${held}`, ...requirement('0', held === 0)],
    ]);
  },
};
