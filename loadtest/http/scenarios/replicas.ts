import { setTimeout as sleep } from 'node:timers/promises';
import { printTable } from '../../support/report.js';
import { conversion, repeat, send, Tally, verify } from '../client.js';
import { LARGE, MEDIUM, records, SMALL } from '../documents.js';
import { metric } from '../metrics.js';
import { findNginx, startNginx } from '../nginx.js';
import { FINDINGS, formatMilliseconds, requirement, type Scenario } from '../scenario.js';

const CLIENTS = 16;
const CONVERSIONS = 'polywire_conversions_total';
/** nginx leaves a replica alone for its `fail_timeout`, which it counts in whole seconds. */
const REJOIN_SECONDS = 3;

export const replicas: Scenario = {
  seconds: 8,
  async run(processes, seconds) {
    const command = findNginx();
    if (command === undefined) return console.log('\nThe scenario replicas is skipped: nginx is not installed.');
    const [steady, first] = await Promise.all([processes.polywire(), processes.polywire()]);
    const nginx = await startNginx(command, processes, [steady, first]);
    const cases = await Promise.all(
      [SMALL, MEDIUM, LARGE].map(records).map(async (json) => {
        const call = conversion(nginx, json);
        return { call, expected: await verify(call, json) };
      }),
    );

    const tally = new Tally();
    const end = new AbortController();
    let turn = 0;
    let worst = 0;
    const load = repeat(CLIENTS, end.signal, async () => {
      const { call, expected } = cases[turn++ % cases.length];
      const start = performance.now();
      const { status, chunks } = await send(call);
      worst = Math.max(worst, performance.now() - start);
      tally.add(status === 200 && !Buffer.concat(chunks).equals(expected) ? 'wrong bytes' : status);
    });
    async function restart(): Promise<[before: number, exitCode: number | null, since: number]> {
      await sleep(seconds * 500);
      const before = await metric(first, CONVERSIONS);
      const exitCode = await first.stop();
      const second = await processes.polywire('--port', new URL(first.url).port);
      await sleep(Math.max(seconds * 500, REJOIN_SECONDS * 1000));
      return [before, exitCode, await metric(second, CONVERSIONS)];
    }
    const [before, exitCode, since] = await restart().finally(() => end.abort());
    await load;

    printTable('Two replicas behind nginx, one restarted under load', FINDINGS, [
      ['replies, each byte checked', `${tally}`, ...requirement('all 200', tally.besides(200) === 0)],
      ['the slowest', formatMilliseconds(worst)],
      ['exit code on SIGTERM', `${exitCode}`, ...requirement('0', exitCode === 0)],
      ['its conversions before, and after', `${before}, ${since}`, ...requirement('some', before > 0 && since > 0)],
    ]);
  },
};
