// Preloaded into every server under test: answers each message from the load test with what the process has used.
import { existsSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';
const SCHEDULE = '/proc/thread-self/schedstat';

/** On Linux `maxRSS` starts at the size of the parent process, so the kernel's other mark is read there. */
function peakKibibytes() {
  if (!existsSync(STATUS)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]);
}

/** The main thread's own CPU time where Linux tells it. The clock also counts waiting for a core. */
function threadMilliseconds() {
  return existsSync(SCHEDULE) ? Number.parseInt(readFileSync(SCHEDULE, 'latin1'), 10) / 1e6 : performance.now();
}

let longestTurn = 0;
let isWatching = false;

function watchTurns() {
  let last = threadMilliseconds();
  setInterval(() => {
    const now = threadMilliseconds();
    longestTurn = Math.max(longestTurn, now - last);
    last = now;
  }, 1).unref();
}

const ANSWERS = {
  usage() {
    const { user, system } = process.cpuUsage();
    return { cpuMicroseconds: user + system, rss: process.memoryUsage.rss(), peakRss: peakKibibytes() * 1024 };
  },
  longestTurn() {
    const milliseconds = longestTurn;
    longestTurn = 0;
    if (!isWatching) watchTurns();
    isWatching = true;
    return milliseconds;
  },
};

if (isMainThread) {
  process.on('message', (question) => process.send(ANSWERS[question]()));
  process.on('disconnect', () => process.exit(1));
  process.channel.unref();
}
