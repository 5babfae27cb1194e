import { brotliCompressSync, gunzipSync, gzipSync } from 'node:zlib';
import { decode, encode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { convert, hex } from '../../support/index.js';
import { echo, JSON_TYPE, MARSHAL, MSGPACK, proxied, replying } from './support.js';

const BOTH = { 'content-type': MSGPACK, accept: MSGPACK };
const WANTS = { accept: MSGPACK };
const large = { list: Array.from({ length: 40_000 }, (_, n) => ({ n, text: 'abc' })) };

describe('a JSON upstream', () => {
  test('gets JSON and gives the alias asked for, exactly, with the losses of both ways', async () => {
    const proxy = await proxied(echo);
    const body = hex('83 a1 69 cf ffffffffffffffff a1 66 cb 3ff0000000000000 a1 62 c4 01 ff');
    const reply = await proxy.post('/', body, {
      ...BOTH,
      accept: 'application/x-msgpack, image/png;q=0.5',
      digest: 'x',
    });
    const [{ headers, body: sent }] = proxy.seen;
    expect(String(sent)).toBe('{"i":18446744073709551615,"f":1.0,"b":"/w=="}');
    expect(headers).toMatchObject({
      'content-type': JSON_TYPE,
      'content-length': `${sent.length}`,
      accept: `${JSON_TYPE}, image/png;q=0.5`,
    });
    expect(headers.digest).toBeUndefined();
    expect(reply.bytes).toEqual(hex('83 a1 69 cf ffffffffffffffff a1 66 cb 3ff0000000000000 a1 62 a4 2f773d3d'));
    expect(reply.headers).toMatchObject({
      'content-type': 'application/x-msgpack',
      'content-length': `${reply.bytes.length}`,
      'polywire-loss': 'bytes-to-base64=1',
      vary: 'Accept',
    });
  });

  test('and a JSON client see each other byte for byte', async () => {
    const proxy = await proxied(echo);
    const headers = {
      'content-type': 'application/ld+json; profile=a',
      accept: 'application/ld+json, */*',
      'accept-encoding': 'zstd',
    };
    const reply = await proxy.post('/', '{ "not": json', headers);
    expect(proxy.seen[0].headers).toMatchObject(headers);
    expect([reply.text(), reply.headers['content-type'], reply.headers.vary]).toEqual([
      '{ "not": json',
      headers['content-type'],
      'Accept',
    ]);
  });

  test('never sees a body that is malformed, too large, lossy under strict, or badly compressed', async () => {
    const proxy = await proxied(echo, { maxBody: '1kB' });
    const refusal = async (body, headers) => decode((await proxy.post('/', body, { ...BOTH, ...headers })).bytes);
    expect(await refusal(hex('92 01'))).toMatchObject({ status: 400, code: 'truncated' });
    expect(await refusal(gzipSync(encode('x'.repeat(9999))), { 'content-encoding': 'gzip' })).toMatchObject({
      status: 413,
    });
    expect(await refusal(hex('c4 01 ff'), { 'content-type': `${MSGPACK}; strict=true` })).toMatchObject({
      code: 'lossy',
    });
    expect(await refusal(hex('01 02 03'), { 'content-encoding': 'gzip' })).toMatchObject({ status: 400 });
    expect(await refusal(hex('01'), { 'content-encoding': 'lzma' })).toMatchObject({ status: 415 });
    expect(await refusal(hex('01'), { accept: `${MSGPACK}; keys=x` })).toMatchObject({ code: 'invalid-option' });
    expect(proxy.seen).toEqual([]);
  });

  test('has its errors converted too, whatever select asks of the resource', async () => {
    const proxy = await proxied(replying('{"title":"No"}', { 'content-type': 'application/problem+json' }, 403));
    const reply = await proxy.get('/', { accept: `${MSGPACK}; select="/a"` });
    expect([reply.status, decode(reply.bytes)]).toEqual([403, { title: 'No' }]);
  });

  test('may compress, and so may the client, and large documents pass through a worker', async () => {
    const proxy = await proxied((response, { body }) =>
      replying(brotliCompressSync(body, { params: { 1: 1 } }), { 'content-encoding': 'br', vary: 'Origin' })(response),
    );
    const headers = { ...BOTH, 'content-encoding': 'gzip' };
    const plain = await proxy.post('/', gzipSync(encode(large)), { ...headers, 'accept-encoding': 'gzip;q=0, *' });
    expect(proxy.seen[0].headers['content-encoding']).toBeUndefined();
    expect([plain.headers['content-encoding'], plain.bytes.equals(encode(large))]).toEqual([undefined, true]);
    const packed = await proxy.post('/', gzipSync(encode(large)), { ...headers, 'accept-encoding': 'br, gzip' });
    expect(packed.headers).toMatchObject({ 'content-encoding': 'gzip', vary: 'Origin, Accept, Accept-Encoding' });
    expect(gunzipSync(packed.bytes).equals(plain.bytes)).toBe(true);
  });

  test.each([
    ['malformed', '{"a":', {}, MSGPACK],
    ['malformed and large', JSON.stringify(large).slice(0, -1), {}, MSGPACK],
    ['empty', '', {}, MSGPACK],
    ['lossy under strict', '{"a":1,"a":2}', {}, `${MSGPACK}; strict=true`],
    ['unrepresentable', '1.5', {}, 'application/x-soliditypack'],
    ['in an unknown coding', '{}', { 'content-encoding': 'lzma' }, MSGPACK],
    ['wrongly labelled gzip', '{}', { 'content-encoding': 'gzip' }, MSGPACK],
    ['acceptable in no format', '{}', {}, 'text/csv'],
    ['a file that the client takes as it is', 'a: 1', { 'content-type': 'application/yaml' }, `${JSON_TYPE}, */*`],
  ])('has a reply that is %s go as it came', async (_name, body, given, accept) => {
    const headers = { 'content-type': JSON_TYPE, etag: '"1"', ...given };
    const proxy = await proxied(replying(body, headers, 201));
    const reply = await proxy.post('/', undefined, { accept });
    expect([reply.status, reply.text() === body]).toEqual([201, true]);
    expect(reply.headers).toMatchObject(headers);
  });

  test('has a reply beyond the limit go whole as it came, declared or not', async () => {
    const text = JSON.stringify(large);
    const proxy = await proxied(
      (response, { url }) => {
        if (url === '/declared') return replying(text)(response);
        response.writeHead(200, { 'content-type': JSON_TYPE }).write(text.slice(0, 10));
        response.end(text.slice(10));
      },
      { maxBody: '100kB' },
    );
    for (const path of ['/declared', '/chunked']) {
      const reply = await proxy.get(path, WANTS);
      expect([reply.headers['content-type'], reply.text() === text]).toEqual([JSON_TYPE, true]);
    }
  });
});

describe('a Marshal upstream', () => {
  const MARSHAL_UPSTREAM = { upstreamFormat: 'marshal' };
  const user = hex('0408 6f 3a09 55736572 00');

  test('gets rewritten bodies, and answers in JSON unless asked otherwise', async () => {
    const proxy = await proxied(echo, MARSHAL_UPSTREAM);
    const reply = await proxy.post('/', '{"a":1}', { 'content-type': `${JSON_TYPE}; keys=symbol` });
    expect(proxy.seen[0]).toMatchObject({ body: hex('0408 7b06 3a0661 6906'), headers: { accept: `${MARSHAL}, */*` } });
    expect([reply.text(), reply.headers['polywire-loss']]).toEqual(['{"a":1}', 'symbol-to-string=1']);
    const own = await proxy.post('/', gzipSync(hex('0408 6906')), {
      'content-type': `${MARSHAL}; output=hex`,
      'content-encoding': 'gzip',
      accept: MARSHAL,
    });
    expect(own.bytes).toEqual(hex('0408 6906'));
  });

  test('gets no class that was not allowed, and no body that was not checked', async () => {
    const proxy = await proxied(echo, MARSHAL_UPSTREAM);
    const code = async (body, type, method = 'POST') =>
      (
        await proxy.send('/', body, {
          method,
          headers: { 'content-length': body.length, ...(type && { 'content-type': type }) },
        })
      ).json().code;
    expect(await code(user, MARSHAL)).toBe('class-not-allowed');
    expect(await code(user, MARSHAL, 'GET')).toBe('class-not-allowed');
    expect(await code(user, `${MARSHAL}; safe=false; allow-class=User`)).toBe('class-not-allowed');
    expect(await code(convert(user, 'marshal', 'tagged').bytes, 'application/vnd.polywire.tagged')).toBe(
      'class-not-allowed',
    );
    expect(await code(Buffer.concat([hex('0408 30'), user]), MARSHAL)).toBe('trailing-bytes');
    expect(await code(user, 'application/octet-stream')).toBe('unsupported-media-type');
    expect(await code(user, undefined)).toBe('unsupported-media-type');
    expect(proxy.seen).toEqual([]);
  });

  test('gets the classes that --allow-class names', async () => {
    const proxy = await proxied(echo, { ...MARSHAL_UPSTREAM, allowClass: 'User' });
    expect((await proxy.post('/', user, { 'content-type': MARSHAL })).json()).toEqual({ $class: 'User' });
    expect(proxy.seen[0].body).toEqual(user);
  });
});

describe('conditional requests', () => {
  function resource(response, { method, headers }) {
    if (method === 'PUT') return response.writeHead(headers['if-match'] === '"v1"' ? 204 : 412).end();
    const fresh = headers['if-none-match']?.includes('"v1"') ?? headers['if-modified-since'];
    if (fresh) return response.writeHead(304, { etag: '"v1"', 'content-length': 7 }).end();
    replying('{"a":1}', { etag: '"v1"' })(response);
  }

  test('each representation has its own tag, and revalidates with that alone', async () => {
    const proxy = await proxied(resource);
    const accepts = [JSON_TYPE, MSGPACK, MARSHAL, `${MARSHAL}; keys=symbol`];
    const tags = await Promise.all(accepts.map(async (accept) => (await proxy.get('/', { accept })).headers.etag));
    expect([tags[0], new Set(tags).size]).toEqual(['"v1"', 4]);
    for (const [index, accept] of accepts.entries()) {
      const all = await proxy.get('/', { accept, 'if-none-match': tags.join(', ') });
      expect([all.status, all.headers.etag, all.headers.vary]).toEqual([304, tags[index], 'Accept']);
      expect(all.headers['content-length']).toBe(index === 0 ? '7' : undefined);
      const others = tags.filter((tag) => tag !== tags[index]).join(', ');
      expect((await proxy.get('/', { accept, 'if-none-match': others, 'if-modified-since': 'x' })).status).toBe(200);
      expect((await proxy.send('/', undefined, { method: 'PUT', headers: { 'if-match': tags[index] } })).status).toBe(
        204,
      );
    }
    expect(
      (await proxy.send('/', undefined, { method: 'PUT', headers: { 'if-match': '"v0--pw-msgpack"' } })).status,
    ).toBe(412);
  });

  test('HEAD describes the converted reply', async () => {
    const proxy = await proxied(resource);
    const { headers } = await proxy.send('/', undefined, { method: 'HEAD', headers: WANTS });
    expect(headers).toMatchObject({ 'content-type': MSGPACK, etag: (await proxy.get('/', WANTS)).headers.etag });
    expect(headers['content-length']).toBeUndefined();
  });
});

test('a range applies to what passes, and never to what is converted', async () => {
  const proxy = await proxied((response, { url, headers: { range } }) => {
    const headers = { 'content-type': url === '/video' ? 'video/mp4' : JSON_TYPE, 'accept-ranges': 'bytes' };
    if (range === 'bytes=99-')
      replying('', { 'content-type': 'text/plain', 'content-range': 'bytes */3' }, 416)(response);
    else if (range) replying('12', { ...headers, 'content-range': 'bytes 0-1/3' }, 206)(response);
    else replying('123', headers)(response);
  });
  for (const range of ['bytes=0-1', 'bytes=0-0,2-2', 'bytes=99-']) {
    const { status, bytes, headers } = await proxy.get('/', { ...WANTS, range });
    expect([status, decode(bytes), headers['accept-ranges'], headers['content-range']]).toEqual([
      200,
      123,
      undefined,
      undefined,
    ]);
  }
  for (const [path, accept] of [
    ['/video', MSGPACK],
    ['/', JSON_TYPE],
  ]) {
    expect(await proxy.get(path, { accept, range: 'bytes=0-1' })).toMatchObject({
      status: 206,
      headers: { 'content-range': 'bytes 0-1/3' },
    });
  }
});
