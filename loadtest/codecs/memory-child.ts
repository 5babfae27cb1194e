// Converts one file in a process of its own, and prints the resident memory that this took and that it kept.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { convert } from 'polywire';
import { msgpackr, msgpackrFor, parseJson, printJson } from '../support/peers.js';

const [who, from, file] = process.argv.slice(2);

function convertFile(): number {
  const bytes = readFileSync(file);
  if (who === 'polywire') return convert(bytes, { from, to: from === 'json' ? 'msgpack' : 'json' }).bytes.length;
  if (from !== 'json') return printJson(msgpackr.unpack(bytes)).length;
  const value = parseJson(bytes);
  return msgpackrFor(value).pack(value).length;
}

/** A child's `maxRSS` starts at its parent's, so Linux's own mark for this process is read where there is one. */
function peakBytes(): number {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}

const idle = process.memoryUsage.rss();
const length = convertFile();
const peak = peakBytes() - idle;
for (let collection = 0; collection < 2; collection++) {
  await sleep(50);
  globalThis.gc?.();
}
console.log(JSON.stringify({ length, peak, after: Math.max(process.memoryUsage.rss() - idle, 0) }));
