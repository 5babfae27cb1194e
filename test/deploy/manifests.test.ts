// No cluster and no Docker engine takes part: what the files say is held against a real server instead.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CORE_SCHEMA, loadAll, mergeTag } from 'js-yaml';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readConfig, unknownVariables } from '../../src/server/config.js';
import { startServer } from '../src/server/harness.js';

const pathOf = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const read = (name) => readFileSync(pathOf(name), 'utf8');
const instruction = (name) => read('Dockerfile').match(new RegExp(`^${name} (.*)`, 'm'))[1];

/** What the image's server makes of these variables. */
function configInImage(variables) {
  const ofImage = instruction('ENV').split(' ');
  const env = { ...Object.fromEntries(ofImage.map((pair) => pair.split('='))), ...variables };
  expect(unknownVariables(env)).toEqual([]);
  for (const value of Object.values(env)) expect(value).toBeTypeOf('string');
  return readConfig({}, env);
}

const secondsToStop = ({ drainDelay, shutdownTimeout }) => (drainDelay + shutdownTimeout) / 1000;

/** Its upstream, if it has one, answers 404 to everything, so that only our own paths give a 200. */
async function serverWith({ proxies = false, ...flags }) {
  if (proxies) {
    const upstream = createServer((_request, reply) => reply.writeHead(404).end()).listen(0, '127.0.0.1');
    await once(upstream, 'listening');
    onTestFinished(() => void upstream.close().closeAllConnections());
    flags.upstream = `http://127.0.0.1:${upstream.address().port}`;
  }
  const server = await startServer(flags);
  onTestFinished(() => server.stop());
  return server;
}

describe('the Dockerfile', () => {
  it('starts the command of the package on all interfaces, and exposes its port', () => {
    const { bin } = JSON.parse(read('package.json'));
    expect(JSON.parse(instruction('ENTRYPOINT'))).toEqual(['node', `/app/${bin.polywire}`]);
    expect(configInImage({})).toMatchObject({ host: '0.0.0.0', port: Number(instruction('EXPOSE')) });
  });
});

const documentsIn = (file) =>
  JSON.parse(JSON.stringify(loadAll(read(file), { schema: CORE_SCHEMA.withTags(mergeTag) })));

describe.each(['shared', 'sidecar'])('kubernetes/%s.yaml', (name) => {
  const objects = documentsIn(`deploy/kubernetes/${name}.yaml`);
  const ofKind = (wanted) => objects.find(({ kind }) => kind === wanted);
  const { metadata, spec: pod } = ofKind('Deployment').spec.template;
  const containers = [...pod.containers, ...(pod.initContainers ?? [])];
  const ours = containers.find((container) => container.name === 'polywire');
  const config = () => configInImage(Object.fromEntries(ours.env.map(({ name, value }) => [name, value])));
  const probes = [ours.startupProbe, ours.livenessProbe, ours.readinessProbe].map(({ httpGet }) => httpGet);

  it('sends the Service, the probes and Prometheus to the port of the server', () => {
    const { selector, ports } = ofKind('Service').spec;
    const named = [ports[0].targetPort, metadata.annotations['prometheus.io/port'], ...probes.map(({ port }) => port)];
    for (const port of named) {
      expect(ours.ports.find(({ name }) => name === port)?.containerPort ?? Number(port)).toBe(config().port);
    }
    expect(metadata.labels).toMatchObject(selector);
  });

  it('names paths that answer, of which only readiness fails in a shutdown', async () => {
    const server = await serverWith({ proxies: config().upstream !== undefined });
    const paths = [metadata.annotations['prometheus.io/path'], ...probes.map(({ path }) => path)];
    const statuses = () => Promise.all(paths.map(async (path) => (await server.get(path)).status));
    expect(await statuses()).toEqual([200, 200, 200, 200]);
    server.runtime.beginDraining();
    expect(await statuses()).toEqual([200, 200, 200, 503]);
  });

  it('leaves the server the time that it takes to stop', () => {
    const preStop = Math.max(...containers.map(({ lifecycle }) => lifecycle?.preStop.sleep.seconds ?? 0));
    expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(preStop + secondsToStop(config()));
  });
});

describe('compose.yaml', () => {
  const [{ services }] = documentsIn('deploy/compose.yaml');

  it.each(['converter', 'sidecar'])('publishes the port of %s, and leaves it time to stop', (name) => {
    const { environment, network_mode: network = `service:${name}`, stop_grace_period: grace } = services[name];
    const config = configInImage(environment);
    expect(services[network.split(':')[1]].ports[0].split(':').at(-1)).toBe(String(config.port));
    expect(Number.parseInt(grace, 10)).toBeGreaterThan(secondsToStop(config));
  });

  it('points the sidecar at the example service', () => {
    expect(configInImage(services.sidecar.environment).upstream.port).toBe(services.orders.command.at(-1));
  });
});

describe('nginx.conf', () => {
  it('agrees with the defaults of the server', () => {
    const directive = (name, unit) => Number(read('deploy/nginx.conf').match(`${name} (\\d+)${unit};`)[1]);
    const { maxBody, idleTimeout, convertTimeout } = readConfig({}, {});
    expect(directive('client_max_body_size', 'm') * 2 ** 20).toBe(maxBody);
    expect(directive('keepalive_timeout', 's') * 1000).toBeLessThan(idleTimeout);
    expect(directive('proxy_read_timeout', 's') * 1000).toBeGreaterThan(convertTimeout);
  });
});

describe('the health check', () => {
  const exitCode = (env) =>
    new Promise((resolve) =>
      execFile(process.execPath, [pathOf('deploy/healthcheck.js')], { env }).on('exit', resolve),
    );
  const envOf = ({ url }) => ({ POLYWIRE_HOST: '0.0.0.0', POLYWIRE_PORT: new URL(url).port });

  it('passes while the server runs, also with a token, and then fails', async () => {
    const server = await startServer({ token: 'a-token-for-this-test' });
    expect(await exitCode(envOf(server))).toBe(0);
    await server.stop();
    expect(await exitCode(envOf(server))).toBe(1);
  });

  it('finds the probe of a proxy, whether a flag or a variable named the upstream', async () => {
    const server = await serverWith({ proxies: true });
    expect(await exitCode(envOf(server))).toBe(0);
    expect(await exitCode({ ...envOf(server), POLYWIRE_UPSTREAM: server.runtime.config.upstream.href })).toBe(0);
  });

  it('follows the server to a Unix socket', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await serverWith({ socket: join(folder, 'socket') });
    expect(await exitCode({ POLYWIRE_SOCKET: join(folder, 'socket') })).toBe(0);
  });
});
