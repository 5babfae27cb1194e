// Sends on a schedule, whether or not earlier replies have come, so that a stall counts for all that it would delay.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sample } from './bystander.js';
import { conversion, send } from './client.js';
import { records, SMALL } from './documents.js';

const PACE_MILLISECONDS = 10;
const call = conversion({ url: process.argv[2] }, records(SMALL));

process.on('message', async (seconds: number) => {
  const samples: Promise<Sample>[] = [];
  const start = performance.now();
  for (let due = start; due < start + seconds * 1000; due += PACE_MILLISECONDS) {
    if (due > performance.now()) await sleep(due - performance.now());
    const began = Math.min(due, performance.now());
    samples.push(send(call).then(({ status }) => ({ status, milliseconds: performance.now() - began })));
  }
  process.send?.(await Promise.all(samples));
});
