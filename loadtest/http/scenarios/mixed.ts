import { formatBytes, median, printTable, quantile } from '../../support/report.js';
import { type Latencies, startBystander } from '../bystander.js';
import { after, conversion, repeat, send, Tally, verify } from '../client.js';
import { HUGE, records, SMALL } from '../documents.js';
import { formatMilliseconds, requirement, type Scenario, target } from '../scenario.js';

const HUGE_CLIENTS = 2;
const MOST_P99_MILLISECONDS = 50;

const p99 = ({ milliseconds }: Latencies): number => quantile(milliseconds, 0.99);

function latencyCells(small: Latencies): string[] {
  return [median(small.milliseconds), p99(small), quantile(small.milliseconds, 1)].map(formatMilliseconds);
}

export const mixed: Scenario = {
  seconds: 8,
  async run(processes, seconds) {
    const [small, huge] = [records(SMALL), records(HUGE)];
    const servers = { polywire: await processes.polywire(), 'Fastify, msgpackr': await processes.peer('converter') };
    const rows: string[][] = [];
    for (const [name, server] of Object.entries(servers)) {
      for (const json of [huge, small]) await verify(conversion(server, json), json);
      const bystander = await startBystander(processes, server);
      const isOurs = server === servers.polywire;
      const alone = await bystander(seconds / 4);
      rows.push([name, 'none', ...latencyCells(alone)]);

      const tally = new Tally();
      const start = performance.now();
      const [beside] = await Promise.all([
        bystander(seconds),
        repeat(HUGE_CLIENTS, after(seconds), async () => tally.add((await send(conversion(server, huge))).status)),
      ]);
      const pace = `${((tally.of(200) * 1000) / (performance.now() - start)).toFixed(1)} a second`;
      const failed = tally.besides(200) + beside.tally.besides(200);
      const verdict =
        failed > 0
          ? requirement(`no failure, but large: ${tally}; small: ${beside.tally}`, false)
          : target(`p99 < ${MOST_P99_MILLISECONDS} ms`, p99(beside) < MOST_P99_MILLISECONDS);
      rows.push([name, pace, ...latencyCells(beside), ...(isOurs ? verdict : [])]);
    }
    const title = `Latency of small requests while ${HUGE_CLIENTS} clients convert ${formatBytes(huge.length)} documents`;
    printTable(title, ['server', 'large documents', 'median', 'p99', 'worst', 'target', ''], rows);
  },
};
