// Real servers for tests: in this process, or as the built command. Both listen on loopback, on a free port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { readConfig } from '../../../src/server/config.js';
import { loadEngineSettings } from '../../../src/server/engine-settings.js';
import { Runtime } from '../../../src/server/runtime.js';
import { Server } from '../../../src/server/server.js';
import { COMMAND } from '../../support/package.js';

/** Marshal of one string of 10,000 bytes and 2,000 links to it: 14 kB that give 20 MB. */
export const EXPANDING = Buffer.from(`04085b02d10722021027${'78'.repeat(10_000)}${'4006'.repeat(2000)}`, 'hex');

/**
 * Starts a request and gives it unfinished, with a promise of its whole reply. A broken reply has `complete: false`.
 */
export function open(url, { method = 'POST', ...options } = {}) {
  const request = http.request(url, { method, agent: false, ...options });
  const reply = new Promise((resolve, reject) => {
    request.on('error', reject).on('response', (response) => {
      const chunks = [];
      request.off('error', reject).on('error', () => {});
      response.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
      response.on('close', () => {
        const { statusCode: status, headers, trailers, complete } = response;
        const bytes = Buffer.concat(chunks);
        const [text, json] = [() => bytes.toString(), () => JSON.parse(bytes.toString())];
        resolve({ status, headers, trailers, complete, bytes, text, json });
      });
    });
  });
  return { request, reply };
}

function clientOf(url) {
  const send = (path, body, options) => {
    const { request, reply } = open(url + path, options);
    request.end(body);
    return reply;
  };
  const get = (path, headers = {}) => send(path, undefined, { method: 'GET', headers });
  return {
    url,
    send,
    get,
    post: (path, body, headers = {}) => send(path, body, { headers }),
    open: (path, headers = {}) => open(url + path, { headers }),
    /** A bare connection. `received()` is all that came so far; `closed` resolves with all that came. */
    connect() {
      const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
      let text = '';
      socket.on('data', (chunk) => {
        text += chunk.toString('latin1');
      });
      return { socket, received: () => text, closed: new Promise((done) => socket.on('close', () => done(text))) };
    },
    /** The sum of the samples whose line starts with `start`. */
    async metric(start, headers = {}) {
      const lines = (await get('/metrics', headers)).text().split('\n');
      return lines
        .filter((line) => line.startsWith(start))
        .reduce((sum, line) => sum + Number(line.split(' ').pop()), 0);
    },
  };
}

/** `flags` are as on the command line, by their camel-case names: `{ maxBody: '1kB' }`. */
export async function startServer(flags = {}) {
  const config = readConfig({ port: '0', shutdownTimeout: '200ms', ...flags }, {});
  const logs = [];
  const log = pino({ level: config.logLevel }, { write: (line) => logs.push(JSON.parse(line)) });
  const runtime = new Runtime(config, loadEngineSettings(config), log);
  const server = await Server.start(runtime);
  return { ...clientOf(server.url), runtime, logs, stop: (delay = 0) => server.stop(delay) };
}

/** A server that stops with the running test. */
export async function serverWith(flags = {}) {
  const server = await startServer(flags);
  onTestFinished(() => server.stop());
  return server;
}

/** Runs `polywire serve`. `exited` gives its exit code and standard error. */
export function spawnCommand(args, env = {}) {
  const child = spawn(process.execPath, [COMMAND, 'serve', ...args], { env: { PATH: process.env.PATH, ...env } });
  const logs = [];
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  createInterface({ input: child.stdout }).on('line', (line) => logs.push(JSON.parse(line)));
  return { child, logs, exited: once(child, 'close').then(([code]) => ({ code, stderr })) };
}

export async function spawnServer(args = [], env = {}) {
  const command = spawnCommand(['--port', '0', '--drain-delay', '0', ...args], env);
  const { url } = await until(async () => {
    if (command.child.exitCode !== null) throw new Error(`The server ended: ${(await command.exited).stderr}`);
    return command.logs.find((line) => line.url);
  });
  const stop = () => {
    command.child.kill('SIGTERM');
    return command.exited;
  };
  return { ...clientOf(url), ...command, stop };
}

/** The first truthy result of `probe`. */
export async function until(probe) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await sleep(10)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Never true: ${probe}`);
}
