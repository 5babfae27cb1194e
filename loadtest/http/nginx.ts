// Runs deploy/nginx.conf as it is shipped, but for its addresses.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { send } from './client.js';
import type { Processes, Server } from './processes.js';

const SHIPPED_ADDRESSES = ['127.0.0.1:8080', '127.0.0.1:8081', '127.0.0.1:8082'];
const TEMPORARY_FOLDERS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
const START_TRIES = 100;

export function findNginx(): string | undefined {
  return ['nginx', '/usr/sbin/nginx'].find((command) => spawnSync(command, ['-v']).status === 0);
}

async function freeAddress(): Promise<string> {
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  const { port } = holder.address() as AddressInfo;
  await once(holder.close(), 'close');
  return `127.0.0.1:${port}`;
}

function configuration(addresses: readonly string[]): string {
  const site = SHIPPED_ADDRESSES.reduce(
    (text, shipped, index) => {
      if (!text.includes(shipped)) throw new Error(`deploy/nginx.conf no longer names ${shipped}`);
      return text.replaceAll(shipped, addresses[index]);
    },
    readFileSync(new URL('../../deploy/nginx.conf', import.meta.url), 'utf8'),
  );
  const folders = TEMPORARY_FOLDERS.map((name) => `${name}_temp_path ${name};`).join(' ');
  return `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${folders}\n${site} }`;
}

export async function startNginx(
  command: string,
  processes: Processes,
  replicas: readonly Server[],
): Promise<{ url: string }> {
  const address = await freeAddress();
  const folder = mkdtempSync(join(tmpdir(), 'polywire-nginx-'));
  const file = join(folder, 'nginx.conf');
  writeFileSync(file, configuration([address, ...replicas.map(({ url }) => new URL(url).host)]));
  const nginx = spawn(command, ['-p', folder, '-c', file, '-e', 'error.log'], { stdio: ['ignore', 'ignore', 2] });
  processes.adopt(nginx).once('exit', () => rmSync(folder, { recursive: true }));
  const url = `http://${address}`;
  for (let tries = 0; tries < START_TRIES && nginx.exitCode === null; tries++) {
    if ((await send({ url: `${url}/healthz`, method: 'GET', headers: {} })).status === 200) return { url };
    await sleep(50);
  }
  throw new Error('nginx did not start');
}
