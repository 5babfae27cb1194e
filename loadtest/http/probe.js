// Preloaded into every server under test: answers each message from the load test with what the process has used.
import { existsSync, readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';

/** On Linux `maxRSS` starts at the size of the parent process, so the kernel's other mark is read there. */
function peakKibibytes() {
  if (!existsSync(STATUS)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]);
}

const delay = monitorEventLoopDelay({ resolution: 1 });

const ANSWERS = {
  usage() {
    const { user, system } = process.cpuUsage();
    return { cpuMicroseconds: user + system, rss: process.memoryUsage.rss(), peakRss: peakKibibytes() * 1024 };
  },
  longestTurn() {
    const milliseconds = delay.max / 1e6;
    delay.reset();
    delay.enable();
    return milliseconds;
  },
};

if (isMainThread) {
  process.on('message', (question) => process.send(ANSWERS[question]()));
  process.on('disconnect', () => process.exit(1));
  process.channel.unref();
}
