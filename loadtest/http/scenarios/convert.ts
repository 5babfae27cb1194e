import { formatBytes, median, printTable } from '../../support/report.js';
import { conversion } from '../client.js';
import { onSeparateCores } from '../cores.js';
import { LARGE, MEDIUM, records, SMALL } from '../documents.js';
import { COMPARISON, comparison, race, ratios } from '../race.js';
import { type Scenario, target } from '../scenario.js';

const CASES = [
  { size: SMALL, connections: 32, least: 0.95 },
  { size: MEDIUM, connections: 32, least: 2 },
  { size: LARGE, connections: 8, least: 4 },
];

export const convert: Scenario = {
  seconds: 5,
  async run(processes, seconds) {
    const servers = await Promise.all([processes.polywire(), processes.peer('converter')]);
    const rows: string[][] = [];
    await onSeparateCores(servers, async () => {
      for (const { size, connections, least } of CASES) {
        const json = records(size);
        const contenders = servers.map((server) => ({ server, call: conversion(server, json) }));
        const [ours, peer] = await race(contenders, json, seconds, connections);
        const isMet = median(ratios(ours.rates, peer.rates)) >= least;
        rows.push([formatBytes(json.length), ...comparison(ours, peer), ...target(`≥ ${least}×`, isMet)]);
      }
    });
    const title = 'POST /convert, JSON to MessagePack, against Fastify with JSON.parse and msgpackr';
    printTable(title, ['body', ...COMPARISON, 'target', ''], rows);
  },
};
