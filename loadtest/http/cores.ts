import { spawnSync } from 'node:child_process';
import type { Server } from './processes.js';

function taskset(...args: (string | number)[]): string | undefined {
  const { status, stdout } = spawnSync('taskset', ['--all-tasks', '--cpu-list', '--pid', ...args.map(String)]);
  return status === 0 ? stdout.toString() : undefined;
}

/**
 * Runs `measure` with the load generator on one core and the servers on another, where `taskset` can arrange that. Left
 * to the scheduler, two identical servers on a small machine differ by a third, by where each happens to run.
 */
export async function onSeparateCores(servers: readonly Server[], measure: () => Promise<void>): Promise<void> {
  const allowed = /list: (\S+)/.exec(taskset(process.pid) ?? '')?.[1];
  const cores = allowed?.split(/[,-]/) ?? [];
  if (allowed === undefined || cores.length < 2) {
    console.log('\nThe processes could not be given cores of their own, so expect noise.');
    return measure();
  }
  taskset(cores[0], process.pid);
  for (const { pid } of servers) taskset(cores[cores.length - 1], pid);
  try {
    await measure();
  } finally {
    taskset(allowed, process.pid);
  }
}
