import { formatBytes, median, printTable } from '../../support/report.js';
import { JSON_TYPE, MSGPACK_TYPE } from '../client.js';
import { onSeparateCores } from '../cores.js';
import { APP_SIZES, records } from '../documents.js';
import type { Server } from '../processes.js';
import { COMPARISON, type Contender, comparison, race, ratios } from '../race.js';
import { type Scenario, target } from '../scenario.js';

const CONNECTIONS = 32;
const ANSWERS = [
  { name: 'MessagePack', accept: MSGPACK_TYPE, least: 0.9 },
  { name: 'JSON', accept: JSON_TYPE, least: 0.95 },
];
const ROUTES = { plain: 'no', schema: 'yes' };

export const plugin: Scenario = {
  seconds: 4,
  async run(processes, seconds) {
    const [without, withPlugin] = await Promise.all([processes.peer('app'), processes.peer('app', 'plugin')]);
    const rows: string[][] = [];
    await onSeparateCores([without, withPlugin], async () => {
      for (const size of APP_SIZES) {
        for (const [route, hasSchema] of Object.entries(ROUTES)) {
          const json = records(size);
          const asking = (server: Server, accept: string): Contender => ({
            server,
            call: { url: `${server.url}/${route}/${size}`, method: 'GET', headers: { accept } },
          });
          const contenders = [asking(without, JSON_TYPE), ...ANSWERS.map(({ accept }) => asking(withPlugin, accept))];
          const [peer, ...ours] = await race(contenders, json, seconds, CONNECTIONS);
          for (const [index, { name, least }] of ANSWERS.entries()) {
            const verdict = target(`≥ ${least}×`, median(ratios(ours[index].rates, peer.rates)) >= least);
            rows.push([name, formatBytes(json.length), hasSchema, ...comparison(ours[index], peer), ...verdict]);
          }
        }
      }
    });
    const title = 'A route with the plugin, against the same route answering JSON without it';
    printTable(title, ['answer', 'as JSON', 'schema', ...COMPARISON, 'target', ''], rows);
  },
};
