import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { decode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { until } from '../server/harness.js';
import { JSON_TYPE, listen, MSGPACK, proxied, proxyTo, replying } from './support.js';

const WANTS = { accept: MSGPACK };

test('a file name beyond ASCII is kept behind a Content-Length', async () => {
  const disposition = 'attachment; filename="caf\xc3\xa9 \xe2\x82\xac"';
  const proxy = await proxied(({ socket }) =>
    socket.end(`HTTP/1.1 200 OK\r\ncontent-length: 1\r\ncontent-disposition: ${disposition}\r\n\r\nx`, 'latin1'),
  );
  expect((await proxy.get('/')).headers['content-disposition']).toBe(disposition);
});

test('a path that is not UTF-8 is kept', async () => {
  const proxy = await proxied(replying('{}'));
  for (const path of ['/caf%E9', '/100%']) await proxy.get(path);
  expect(proxy.seen.map(({ url }) => url)).toEqual(['/caf%E9', '/100%']);
});

describe.each([JSON_TYPE, MSGPACK])('for a client of %s', (accept) => {
  test('method, raw target, status and end-to-end headers are kept, and hop-by-hop headers are not', async () => {
    const kept = {
      'set-cookie': ['a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT', 'b=2'],
      location: '/next',
      'x-name': 'caf\xc3\xa9',
      'content-disposition': 'attachment; filename="caf\xc3\xa9"',
    };
    const proxy = await proxied((response) => {
      response
        .writeHead(302, { ...kept, 'content-type': JSON_TYPE, connection: 'x-inner', 'x-inner': '1' })
        .end(Buffer.from('{}'));
    });
    const path = '//a/../%2e%2E/b%2Fc;v=1?x=%zz&x=+&';
    const hops = {
      connection: 'x-hop, upgrade',
      'x-hop': '1',
      te: 'trailers',
      upgrade: 'h2c',
      'proxy-authorization': 'p',
    };
    const reply = await proxy.send('', undefined, {
      method: 'PROPFIND',
      path,
      headers: { accept, authorization: 'Bearer t', host: 'shop.test', ...hops },
    });
    const [{ method, url, headers }] = proxy.seen;
    expect([method, url, reply.status]).toEqual(['PROPFIND', path, 302]);
    expect(headers).toMatchObject({
      authorization: 'Bearer t',
      host: 'shop.test',
      'x-forwarded-for': '127.0.0.1',
      'x-request-id': reply.headers['x-request-id'],
    });
    expect(Object.keys(hops).filter((name) => headers[name] === hops[name])).toEqual([]);
    expect(reply.headers).toMatchObject({ ...kept, 'content-type': accept });
    expect(reply.headers['x-inner']).toBeUndefined();
  });

  test('a reply that breaks off or stalls is an error, and never looks whole', async () => {
    const proxy = await proxied(
      (response, { url }) => {
        response
          .writeHead(200, { 'content-type': JSON_TYPE })
          .write('12', () => url === '/break' && response.destroy());
      },
      { upstreamTimeout: '300ms' },
    );
    const outcomes = [await proxy.get('/break', { accept }), await proxy.get('/stall', { accept })];
    expect(outcomes.map(({ status, complete }) => complete && status)).toEqual(
      accept === MSGPACK ? [502, 504] : [false, false],
    );
  });
});

test('no request picks another upstream', async () => {
  let strays = 0;
  const other = await listen((_request, response) => response.end(String(++strays)));
  const proxy = await proxied(replying('{}', { location: other.url }, 307));
  const { host } = new URL(other.url);
  for (const path of [`${other.url}/a?b`, `//${host}/a`, `/@${host}/`])
    await proxy.send('', undefined, { method: 'GET', path, headers: { host } });
  expect(proxy.seen.map(({ url }) => url)).toEqual(['/a?b', `//${host}/a`, `/@${host}/`]);
  expect(strays).toBe(0);
});

test("the upstream's own path comes first, and ours stay under /_polywire/", async () => {
  const upstream = await listen((request, response) => response.end(request.url));
  const proxy = await proxyTo(`${upstream.url}/api/`);
  expect((await proxy.get('/healthz?a')).text()).toBe('/api/healthz?a');
  expect((await proxy.get('/_polywire/nothing')).status).toBe(404);
});

test('connections are reused', async () => {
  const proxy = await proxied(replying('{}'));
  for (let n = 0; n < 6; n++) await proxy.get('/', WANTS);
  expect(new Set(proxy.seen.map(({ port }) => port)).size).toBeLessThan(3);
});

describe('streams', () => {
  test('an upload and an event stream move while they are under way, beyond every limit on bodies', async () => {
    let received = 0;
    let events: import('node:http').ServerResponse;
    const upstream = await listen((request, response) => {
      request
        .on('data', (chunk) => (received += chunk.length))
        .on('end', () => {
          events = response.writeHead(200, { 'content-type': 'text/event-stream' });
          events.flushHeaders();
        });
    });
    const proxy = await proxyTo(upstream.url, { maxBody: '1kB', upstreamTimeout: '250ms' });
    const { request, reply } = proxy.open('/', { ...WANTS, 'content-type': 'image/png', expect: '100-continue' });
    request.write(Buffer.alloc(300_000));
    await until(() => received === 300_000);
    await sleep(400);
    const [response] = await once(request.end(), 'response');
    await sleep(400);
    events.write('data: 1\n\n');
    expect(String((await once(response, 'data'))[0])).toBe('data: 1\n\n');
    events.addTrailers({ 'x-count': '1' });
    events.end();
    expect(await reply).toMatchObject({ status: 200, complete: true, trailers: { 'x-count': '1' } });
  });

  test('a client that does not read holds the upstream back, and one that leaves ends its call', async () => {
    let [written, closed] = [0, false];
    const chunk = Buffer.alloc(1 << 20);
    const upstream = await listen((_request, response) => {
      const write = () => ++written < 200 && response.write(chunk);
      response.on('drain', write).on('close', () => (closed = true));
      write();
    });
    const { socket } = (await proxyTo(upstream.url)).connect();
    socket.pause().write('GET / HTTP/1.1\r\nhost: a\r\n\r\n');
    await until(() => written > 0);
    await sleep(300);
    expect(written).toBeLessThan(50);
    socket.destroy();
    await until(() => closed);
  });

  test('a client that stalls its upload is cut off, and the upstream sees no whole body', async () => {
    const proxy = await proxied(replying('{}'), { upstreamTimeout: '100ms', idleTimeout: '200ms' });
    const { socket, closed } = proxy.connect();
    socket.write('POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\nabc');
    expect(await closed).toBe('');
    await until(() => 'body' in proxy.seen[0]);
    expect(proxy.seen[0].body).toBeUndefined();
  });

  test('an upstream that answers before the upload is over is heard', async () => {
    const upstream = await listen((_request, response) => replying('{"too":"large"}', {}, 413)(response));
    const proxy = await proxyTo(upstream.url);
    const { request, reply } = proxy.open('/', { ...WANTS, 'content-type': 'image/png' });
    request.write('x');
    const { status, bytes } = await reply;
    expect([status, decode(bytes)]).toEqual([413, { too: 'large' }]);
  });
});

describe('an upstream that fails', () => {
  test('gives 502 when it is down, also in the middle of an upload', async () => {
    const upstream = await listen(() => {});
    const proxy = await proxyTo(upstream.url);
    await once(upstream.server.close(), 'close');
    const problem = decode((await proxy.get('/', WANTS)).bytes);
    expect(problem).toMatchObject({ status: 502, code: 'bad-gateway' });
    expect(problem.detail).not.toContain('127.0.0.1');
    expect((await proxy.post('/', Buffer.alloc(3 << 20), { 'content-type': 'image/png' })).status).toBe(502);
  });

  test('gives 504 when it is silent', async () => {
    const proxy = await proxied(() => {}, { upstreamTimeout: '200ms' });
    expect((await proxy.post('/', '{}', { 'content-type': JSON_TYPE })).json()).toMatchObject({ status: 504 });
    expect(proxy.seen).toHaveLength(1);
  });

  test.each([
    ['POST', 1],
    ['PATCH', 1],
    ['DELETE', 1],
    ['GET', 2],
  ])('sees a %s %i time(s) when it drops a pooled connection', async (method, times) => {
    const proxy = await proxied((response, { url }) => (url === '/drop' ? response.destroy() : response.end()));
    await proxy.get('/');
    expect((await proxy.send('/drop', undefined, { method })).status).toBe(502);
    expect(proxy.seen).toHaveLength(1 + times);
  });
});
