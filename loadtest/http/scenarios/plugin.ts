import { formatBytes, median, printTable } from '../../support/report.js';
import { JSON_TYPE, MSGPACK_TYPE } from '../client.js';
import { onSeparateCores } from '../cores.js';
import { APP_SIZES, MEDIUM, records, SMALL } from '../documents.js';
import type { Server } from '../processes.js';
import { COMPARISON, type Contender, comparison, race, ratios } from '../race.js';
import { type Scenario, target } from '../scenario.js';

const CONNECTIONS = 32;
const ANSWERS = [
  { name: 'MessagePack', accept: MSGPACK_TYPE },
  { name: 'JSON', accept: JSON_TYPE },
] as const;
const ROUTES = { plain: 'no', schema: 'yes' };

/** The least ratio for each answer, by the size of the document. */
type Targets = Record<(typeof ANSWERS)[number]['name'], Record<number, number>>;

const inMode = (values: 'native' | 'json', targets: Targets): Scenario => ({
  seconds: 4,
  async run(processes, seconds) {
    const [without, withPlugin] = await Promise.all([processes.peer('app'), processes.peer('app', values)]);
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
          for (const [index, { name }] of ANSWERS.entries()) {
            const least = targets[name][size];
            const verdict = target(`≥ ${least}×`, median(ratios(ours[index].rates, peer.rates)) >= least);
            rows.push([name, formatBytes(json.length), hasSchema, ...comparison(ours[index], peer), ...verdict]);
          }
        }
      }
    });
    const title = `A route with the plugin and values: '${values}', against the same route answering JSON without it`;
    printTable(title, ['answer', 'as JSON', 'schema', ...COMPARISON, 'target', ''], rows);
  },
});

export const plugin = inMode('native', {
  MessagePack: { [SMALL]: 0.9, [MEDIUM]: 0.9 },
  JSON: { [SMALL]: 0.95, [MEDIUM]: 0.95 },
});

export const pluginJson = inMode('json', {
  MessagePack: { [SMALL]: 0.85, [MEDIUM]: 0.8 },
  JSON: { [SMALL]: 0.97, [MEDIUM]: 0.97 },
});
