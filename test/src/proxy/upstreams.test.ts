// Upstreams that are unusual, though none is broken enough to lose its reply for.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode, encode } from '@msgpack/msgpack';
import { expect, onTestFinished, test } from 'vitest';
import { convert, fixturePath } from '../../support/index.js';
import { needs, programPeer } from '../../support/needs.js';
import { VECTOR_SCHEMAS } from '../../support/schemas.js';
import { spawnServer, until } from '../server/harness.js';
import { JSON_TYPE, MSGPACK, proxied, proxyTo, replying } from './support.js';

const WANTS = { accept: MSGPACK };

test.each([JSON_TYPE, MSGPACK])('a 204 that declares a length reaches a client of %s', async (accept) => {
  const proxy = await proxied(({ socket }) => socket.write('HTTP/1.1 204 No Content\r\ncontent-length: 4\r\n\r\n'));
  for (const path of ['/1', '/2']) {
    const reply = await proxy.send(path, undefined, { method: 'DELETE', headers: { accept } });
    expect(reply).toMatchObject({ status: 204, complete: true });
    expect(reply.headers).not.toHaveProperty('content-length');
  }
  expect(proxy.seen).toHaveLength(2);
});

test('a status beyond 599 is kept, and its reply converted', async () => {
  const proxy = await proxied(replying('{"a":1}', {}, 999));
  const reply = await proxy.get('/', WANTS);
  expect([reply.status, decode(reply.bytes)]).toEqual([999, { a: 1 }]);
});

test('losses that the upstream reports are added to ours', async () => {
  const theirs = { 'polywire-loss': 'symbol-to-string=2, duplicate-key=1' };
  const proxy = await proxied(replying('{"a":1,"a":2}', theirs));
  expect((await proxy.get('/', WANTS)).headers['polywire-loss']).toBe('symbol-to-string=2, duplicate-key=2');
  const passed = await proxy.post('/', encode(Buffer.of(255)), { 'content-type': MSGPACK });
  expect(passed.headers['polywire-loss']).toBe('symbol-to-string=2, duplicate-key=1, bytes-to-base64=1');
});

test('a reply that cannot be decompressed is passed on, and logged as a fault of the upstream', async () => {
  const proxy = await proxied(replying('no gzip', { 'content-encoding': 'gzip' }));
  expect((await proxy.get('/', WANTS)).text()).toBe('no gzip');
  expect(proxy.logs.flatMap(({ code }) => code ?? [])).toEqual(['bad-gateway']);
});

test('a JSON client gets the lines of an endless reply as they come', async () => {
  const proxy = await proxied((response) =>
    response.writeHead(200, { 'content-type': 'application/x-ndjson' }).write('{"a":1}\n'),
  );
  const reader = (await fetch(proxy.url, { headers: { accept: JSON_TYPE } })).body.getReader();
  expect(String(Buffer.from((await reader.read()).value))).toBe('{"a":1}\n');
  await reader.cancel();
});

test('a reply that is bound to a schema is read by the one that it names', async () => {
  const band = { name: 'Trio', members: [] };
  const options = { schema: 'Band', schemas: VECTOR_SCHEMAS };
  const { bytes } = convert(JSON.stringify(band), 'json', 'unspoken', options);
  const proxy = await proxied(replying(bytes, { 'content-type': 'application/x-unspoken; schema=Band' }), {
    schemas: fixturePath('vectors/schemas'),
  });
  expect(decode((await proxy.get('/', WANTS)).bytes)).toEqual(band);
});

test('a reply that breaks off does not look whole to an HTTP/1.0 client', async () => {
  let upstream: ServerResponse;
  const proxy = await proxied((response) => {
    upstream = response.writeHead(200, { 'content-type': 'text/csv' });
    upstream.write('a,b');
  });
  const { socket, received } = proxy.connect();
  socket.write('GET / HTTP/1.0\r\n\r\n');
  await until(() => received().endsWith('a,b'));
  upstream.destroy();
  await expect(once(socket, 'close')).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('OPTIONS * asks about the root', async () => {
  const proxy = await proxied(replying('{}'));
  await proxy.send('', undefined, { method: 'OPTIONS', path: '*' });
  expect(proxy.seen[0].url).toBe('/');
});

const openssl = programPeer('openssl', { probe: ['version'] });

test('an https upstream is reached only if it is trusted', needs(openssl), async () => {
  const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=upstream';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const upstream = https.createServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ headers }, response) =>
    replying(JSON.stringify(headers.host))(response),
  );
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => upstream.close().closeAllConnections());
  const host = `127.0.0.1:${upstream.address().port}`;

  const trusting = await spawnServer(['--upstream', `https://${host}`], { NODE_EXTRA_CA_CERTS: cert });
  onTestFinished(() => trusting.stop());
  expect(decode((await trusting.get('/', { ...WANTS, host: 'shop.test' })).bytes)).toBe(host);
  const refused = await (await proxyTo(`https://${host}`)).get('/');
  expect(refused.json()).toMatchObject({ status: 502, detail: expect.stringContaining('SELF_SIGNED') });
});
