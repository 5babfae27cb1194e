import { msgpackr, parseJson } from '../../support/peers.js';
import { formatBytes, formatSpread, median, printTable } from '../../support/report.js';
import { JSON_TYPE, MSGPACK_TYPE } from '../client.js';
import { APP_SIZES, records } from '../documents.js';
import type { Server } from '../processes.js';
import { type Contender, formatCost, formatRate, race, ratios } from '../race.js';
import type { Scenario } from '../scenario.js';

const CONNECTIONS = 32;
const PATHS = ['direct, JSON', 'proxied, JSON', 'proxied, MessagePack'];

function echo(server: Server, type: string, body: Buffer): Contender {
  const headers = { 'content-type': type, accept: type };
  return { server, call: { url: `${server.url}/echo`, method: 'POST', headers, body } };
}

export const proxy: Scenario = {
  seconds: 2,
  async run(processes, seconds) {
    const upstream = await processes.peer('app');
    const sidecar = await processes.polywire('--upstream', upstream.url);
    const rows: string[][] = [];
    for (const size of APP_SIZES) {
      const json = records(size);
      const contenders = [
        echo(upstream, JSON_TYPE, json),
        echo(sidecar, JSON_TYPE, json),
        echo(sidecar, MSGPACK_TYPE, Buffer.from(msgpackr.pack(parseJson(json)))),
      ];
      const loaded = await race(contenders, json, seconds, CONNECTIONS);
      const latencies = (await race(contenders, json, seconds, 1)).map(({ rates }) => 1e6 / median(rates));
      for (const [index, path] of PATHS.entries()) {
        const isProxied = index > 0;
        rows.push([
          formatBytes(json.length),
          path,
          `${Math.round(latencies[index])} µs`,
          isProxied ? `${Math.round(latencies[index] - latencies[0])} µs` : '',
          isProxied ? formatCost(loaded[index]) : '',
          formatRate(loaded[index]),
          isProxied ? formatSpread(ratios(loaded[index].rates, loaded[0].rates)) : '',
        ]);
      }
    }
    printTable(
      'The proxy before a JSON service that echoes the body, against a direct call',
      ['body', 'path', 'mean latency, one client', 'added', "proxy's CPU a request", 'requests/s', 'of direct'],
      rows,
    );
  },
};
