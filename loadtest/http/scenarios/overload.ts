import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes, printTable, quantile } from '../../support/report.js';
import { startBystander } from '../bystander.js';
import { after, conversion, repeat, send, Tally, verify } from '../client.js';
import { HUGE, records, SMALL } from '../documents.js';
import { metric } from '../metrics.js';
import { FINDINGS, formatMebibytes, formatMilliseconds, requirement, type Scenario, target } from '../scenario.js';

/** Together they offer over three times the default bound on bytes in flight. */
const CLIENTS = 32;
/** What the Kubernetes manifest of the shared Deployment allows. */
const MOST_MEMORY = 2 * 2 ** 30;
const REFUSED = 503;

export const overload: Scenario = {
  seconds: 12,
  async run(processes, seconds) {
    const server = await processes.polywire('--threads', '1');
    const [small, huge] = [records(SMALL), records(HUGE)];
    await verify(conversion(server, small), small);
    const expected = await verify(conversion(server, huge), huge);
    const bystander = await startBystander(processes, server);

    const tally = new Tally();
    const [beside] = await Promise.all([
      bystander(seconds),
      repeat(CLIENTS, after(seconds), async () => {
        const { status, headers } = await send(conversion(server, huge));
        const pause = Number(headers['retry-after']);
        tally.add(status === REFUSED && Number.isNaN(pause) ? '503 without Retry-After' : status);
        if (status !== 200) await sleep(1000 * (pause || 1));
      }),
    ]);
    const { peakRss } = await server.usage();
    const isRecovered = Buffer.concat((await send(conversion(server, huge))).chunks).equals(expected);
    const held = await metric(server, 'polywire_bytes_in_flight');

    const isShed = tally.of(200) > 0 && tally.of(REFUSED) > 0 && tally.besides(200, REFUSED) === 0;
    printTable(`Overload: ${CLIENTS} clients send ${formatBytes(huge.length)} documents`, FINDINGS, [
      ['large requests', `${tally}`, ...requirement('200, or 503 with Retry-After', isShed)],
      ['small requests meanwhile', `${beside.tally}`, ...requirement('all 200', beside.tally.besides(200) === 0)],
      ['their p99', formatMilliseconds(quantile(beside.milliseconds, 0.99))],
      ['peak memory', formatMebibytes(peakRss), ...target(`< ${formatMebibytes(MOST_MEMORY)}`, peakRss < MOST_MEMORY)],
      ['the next large request', isRecovered ? 'converted' : 'not converted', ...requirement('converted', isRecovered)],
      ['bytes in flight afterwards', `${held}`, ...requirement('0', held === 0)],
    ]);
  },
};
