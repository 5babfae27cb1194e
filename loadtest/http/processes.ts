// The processes under test. Each listens on loopback.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';

/** Of all threads. Sizes are in bytes. */
export interface Usage {
  cpuMicroseconds: number;
  rss: number;
  peakRss: number;
}

export interface Server {
  readonly url: string;
  readonly pid: number;
  usage(): Promise<Usage>;
  /** The most CPU time in one turn of the event loop since the last call, in milliseconds. The first call starts the watch. */
  longestTurn(): Promise<number>;
  /** Sends SIGTERM, and gives the exit code. */
  stop(): Promise<number | null>;
}

export const RUN_TYPESCRIPT = ['--import', import.meta.resolve('tsx')];

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Servers log JSON lines, and one of them has the address. The rest is read too, so that logging never blocks. */
export function announcedUrl(child: ChildProcess): Promise<string> {
  const output = child.stdout as Readable;
  return new Promise((resolve, reject) => {
    child.once('error', reject).once('exit', (code) => reject(new Error(`${child.spawnargs.join(' ')}: exit ${code}`)));
    const lines = createInterface(output).on('line', (line) => {
      const { url } = JSON.parse(line) as { url?: string };
      if (url === undefined) return;
      resolve(url);
      lines.removeAllListeners('line').close();
      output.resume();
    });
  });
}

export async function terminate(child: ChildProcess): Promise<number | null> {
  if (child.kill('SIGTERM')) await once(child, 'exit');
  return child.exitCode;
}

/** The caller's own settings must not reach a server whose defaults are being measured. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('POLYWIRE_')));
}

/** The processes of one scenario. */
export class Processes {
  private readonly children: ChildProcess[] = [];

  /** The built command, with its defaults but for these flags. */
  polywire(...flags: string[]): Promise<Server> {
    return this.server([pathOf('../../dist/src/cli/main.js'), 'serve', '--port', '0', ...flags]);
  }

  /** One of `servers/`. */
  peer(name: string, ...args: string[]): Promise<Server> {
    return this.server([...RUN_TYPESCRIPT, pathOf(`servers/${name}.ts`), ...args]);
  }

  adopt(child: ChildProcess): ChildProcess {
    this.children.push(child);
    return child;
  }

  async stopAll(): Promise<void> {
    await Promise.all(this.children.splice(0).map(terminate));
  }

  private async server(args: readonly string[]): Promise<Server> {
    const child = this.adopt(
      spawn(process.execPath, ['--import', new URL('probe.js', import.meta.url).href, ...args], {
        env: { ...cleanEnvironment(), NODE_ENV: 'production' },
        stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
      }),
    );
    const ask = async <Answer>(question: string): Promise<Answer> => {
      child.send(question);
      return (await once(child, 'message'))[0];
    };
    return {
      url: await announcedUrl(child),
      pid: child.pid as number,
      usage: () => ask('usage'),
      longestTurn: () => ask('longestTurn'),
      stop: () => terminate(child),
    };
  }
}
