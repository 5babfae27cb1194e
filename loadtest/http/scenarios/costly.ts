import { once } from 'node:events';
import { WebSocket } from 'ws';
import { COSTLY_INPUTS, type CostlyInput } from '../../support/costly-inputs.js';
import { formatBytes, printTable, quantile } from '../../support/report.js';
import { startBystander } from '../bystander.js';
import { after, type Call, repeat, send, Tally } from '../client.js';
import { HUGE, records } from '../documents.js';
import type { Server } from '../processes.js';
import { formatMebibytes, formatMilliseconds, requirement, type Scenario, target } from '../scenario.js';

const CLIENTS = 2;
const MOST_HELD_MILLISECONDS = 20;

interface Load {
  readonly name: string;
  readonly bytes: number;
  /** Sends the input once, and gives the status. */
  send(server: Server): Promise<number | string>;
}

/** A server has no `decode`, so those inputs go to JSON. */
function callOf({ url }: Server, { from, to, options, isStream }: CostlyInput, body: Buffer, path = '/convert'): Call {
  const query = new URLSearchParams({ from, to: to === 'decode' ? 'json' : to });
  const settings = Object.entries(options ?? {}).map(([name, value]) => `&${name}=${value}`);
  return {
    url: `${url}${path}${isStream ? '/stream' : ''}?${query}${settings.join('')}`,
    method: 'POST',
    headers: {},
    body,
  };
}

function* loads(): Generator<Load> {
  for (const input of COSTLY_INPUTS) {
    const body = input.body();
    yield {
      name: input.name,
      bytes: body.length,
      send: async (server) => (await send(callOf(server, input, body))).status,
    };
  }
  const [inspected] = COSTLY_INPUTS;
  const payload = inspected.body();
  yield {
    name: `${inspected.name}, inspected`,
    bytes: payload.length,
    send: async (server) => (await send(callOf(server, inspected, payload, '/inspect'))).status,
  };
  const message = records(HUGE);
  yield {
    name: 'a large WebSocket message',
    bytes: message.length,
    async send({ url }) {
      const socket = new WebSocket(`${url}/convert/socket?from=json&to=msgpack`);
      await once(socket, 'open');
      socket.send(message);
      const [, isResult] = await once(socket, 'message');
      socket.close();
      return isResult ? 200 : 'problem';
    },
  };
}

export const costly: Scenario = {
  seconds: 2,
  async run(processes, seconds) {
    const server = await processes.polywire();
    const bystander = await startBystander(processes, server);
    const rows: string[][] = [];
    const idle: Load = { name: 'none', bytes: 0, send: async () => 200 };
    for (const load of [idle, ...loads()]) {
      const tally = new Tally();
      await server.longestTurn();
      const sending = repeat(load === idle ? 0 : CLIENTS, after(seconds), async () =>
        tally.add(await load.send(server)),
      );
      const [small] = await Promise.all([bystander(seconds), sending]);
      const held = await server.longestTurn();
      const { peakRss } = await server.usage();
      const failed = tally.besides(200, 400, 413, 422) + small.tally.besides(200);
      rows.push([
        load.name,
        formatBytes(load.bytes),
        `${tally}`,
        ...[0.99, 1].map((share) => formatMilliseconds(quantile(small.milliseconds, share))),
        formatMebibytes(peakRss),
        formatMilliseconds(held),
        ...(failed > 0
          ? requirement(`no failure, but small: ${small.tally}`, false)
          : target(`≤ ${MOST_HELD_MILLISECONDS} ms`, held <= MOST_HELD_MILLISECONDS)),
      ]);
    }
    const columns = ['input', 'size', 'replies', 'small p99', 'small worst', 'peak memory so far', 'longest turn, CPU'];
    printTable(`Small requests while ${CLIENTS} clients send a costly input`, [...columns, 'target', ''], rows);
  },
};
