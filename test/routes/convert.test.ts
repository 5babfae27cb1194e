import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, brotliDecompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { decode, encode } from '@msgpack/msgpack';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { convert } from '../../src/index.js';
import { startServer, until } from '../src/server/harness.js';
import { generalFormats, selfDescribing } from '../support/formats.js';
import { engine, hex, rethrowUnlessRefusal, SEED, seededRandom, toJson } from '../support/index.js';
import { mutated, samplesOf } from '../support/mutants.js';

const JSON_TYPE = { 'content-type': 'application/json' };
/** Marshal.dump({a: 1}) */
const SYMBOL_HASH = hex('04 08 7b 06 3a 06 61 69 06');

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ maxBody: '300kB' });
});
afterAll(() => server.stop());

describe('the source format', () => {
  it('comes from the query ahead of Content-Type, even a broken one', async () => {
    for (const type of ['application/json', 'image/png', ';;']) {
      expect((await server.post('/convert?from=msgpack', encode([1]), { 'content-type': type })).text()).toBe('[1]');
    }
  });

  it.each(['application/x-msgpack', 'Application/VND.msgpack; v=1'])('comes from the type %s', async (type) => {
    expect((await server.post('/convert', encode(49), { 'content-type': type })).text()).toBe('49');
  });

  it.each([undefined, 'application/octet-stream', 'application/x-www-form-urlencoded'])(
    'is detected under the type %s',
    async (type) => {
      const reply = await server.post('/convert', SYMBOL_HASH, type ? { 'content-type': type } : {});
      expect(reply.text()).toBe('{"a":1}');
    },
  );

  it('is never guessed', async () => {
    const problem = (await server.post('/convert', '1')).json();
    expect(problem).toMatchObject({ status: 400, code: 'ambiguous-format' });
    expect(problem.detail).toMatch(/json or msgpack/);
  });

  it('is refused with the supported types, and a hint for a form', async () => {
    const reply = await server.post('/convert', 'x', { 'content-type': 'multipart/form-data; boundary=x' });
    expect(reply.status).toBe(415);
    expect(reply.json().detail).toMatch(/application\/msgpack.*--data-binary/);
  });

  it('is read in its charset', async () => {
    const headers = { 'content-type': 'application/json; charset=iso-8859-1' };
    expect((await server.post('/convert', hex('22 e9 22'), headers)).text()).toBe('"é"');
  });
});

describe('the target format', () => {
  it.each([
    ['', undefined, 'application/json'],
    ['', 'text/html,application/xml;q=0.9,*/*;q=0.8', 'application/json'],
    ['', 'application/x-msgpack', 'application/x-msgpack'],
    ['', 'application/json;q=0.5, application/cbor', 'application/cbor'],
    ['?to=msgpack', 'application/json', 'application/msgpack'],
    ['?to=msgpack', 'application/vnd.msgpack', 'application/vnd.msgpack'],
    ['?to=msgpack&output=hex', undefined, 'text/plain; charset=utf-8'],
    ['?output=base64', 'text/plain', 'text/plain; charset=utf-8'],
  ])('of "%s" with Accept %s is labelled %s', async (query, accept, type) => {
    const reply = await server.post(`/convert${query}`, '[1]', { ...JSON_TYPE, ...(accept && { accept }) });
    expect([reply.status, reply.headers['content-type'], reply.headers.vary]).toEqual([200, type, 'Accept']);
  });

  it('keeps integers and floats exact', async () => {
    const reply = await server.post('/convert?to=msgpack', '[9007199254740993,1.0]', JSON_TYPE);
    expect(reply.bytes).toEqual(hex('92 cf 0020000000000001 cb 3ff0000000000000'));
    expect(reply.headers['polywire-loss']).toBeUndefined();
  });

  it('is refused when nothing is acceptable', async () => {
    const reply = await server.post('/convert', '[]', { ...JSON_TYPE, accept: 'image/png' });
    expect([reply.status, reply.headers['content-type']]).toEqual([406, 'application/problem+json']);
  });

  it('stays right when requests outnumber the cached plans', async () => {
    const body = JSON.stringify(Array.from({ length: 300 }, (_, index) => index));
    for (let index = 0; index < 300; index++) {
      expect((await server.post(`/convert?select=/${index}`, body, JSON_TYPE)).json()).toBe(index);
    }
  });
});

describe('options', () => {
  it('come from the query and both media types, and the query wins', async () => {
    const headers = {
      'content-type': 'application/json; select="/x"',
      accept: 'application/x-ruby-marshal; keys=symbol; output=base64',
    };
    const body = '{"x":{"a":1}}';
    expect((await server.post('/convert', body, headers)).text()).toBe(SYMBOL_HASH.toString('base64'));
    expect((await server.post('/convert?output=hex', body, headers)).text()).toBe(SYMBOL_HASH.toString('hex'));
  });

  it('are not needed for a string that fetch sends, though plain text is no format', async () => {
    const reply = await fetch(`${server.url}/convert?to=msgpack`, { method: 'POST', body: '{"a":"é"}' });
    expect(decode(await reply.arrayBuffer())).toEqual({ a: 'é' });
    expect((await server.post('/convert', '{}', { 'content-type': 'text/plain; charset=utf-8' })).status).toBe(415);
  });

  it('take base64 as plain text', async () => {
    const reply = await server.post('/convert?input=base64', `${SYMBOL_HASH.toString('base64')}\n`, {
      'content-type': 'text/plain',
    });
    expect(reply.text()).toBe('{"a":1}');
  });

  it('report losses, or refuse them', async () => {
    expect((await server.post('/convert', SYMBOL_HASH)).headers['polywire-loss']).toBe('symbol-to-string=1');
    expect((await server.post('/convert?strict=true', SYMBOL_HASH)).json()).toMatchObject({
      status: 422,
      code: 'lossy',
    });
  });

  it.each([
    ['?prety=true', /Valid options: from, to, strict, pretty/],
    ['?keys=string', /Valid values: symbol/],
    ['?to=xml', /Valid formats: json, msgpack/],
    ['?to=json&to=cbor', /more than once/],
    ['?limits=1', /Unknown option/],
    ['?__proto__=1', /Unknown option/],
  ])('refuse %s', async (query, detail) => {
    const problem = (await server.post(`/convert${query}`, '[]', JSON_TYPE)).json();
    expect(problem).toMatchObject({ status: 400, code: 'invalid-option', detail: expect.stringMatching(detail) });
  });
});

describe('problems', () => {
  it('name the place', async () => {
    const reply = await server.post('/convert?to=msgpack', '[1,\n 2,]', JSON_TYPE);
    expect(reply.headers['content-type']).toBe('application/problem+json');
    expect(reply.json()).toMatchObject({
      status: 400,
      title: 'Malformed input',
      code: 'malformed',
      line: 2,
      column: 3,
    });
  });

  it('come in every format that Accept can name, or as JSON where that cannot hold them', async () => {
    for (const { name, mediaTypes, schemaBound } of engine.registry.formats) {
      const reply = await server.post('/convert', '[', { ...JSON_TYPE, accept: mediaTypes[0] });
      const isPlain = name === 'json' || schemaBound || !generalFormats.includes(name);
      expect(reply.headers['content-type']).toBe(isPlain ? 'application/problem+json' : mediaTypes[0]);
      expect(toJson(reply.bytes, isPlain ? 'json' : name)).toContain('"code":"truncated"');
    }
  });

  it.each([
    ['GET', '/convert', 405],
    ['PROPFIND', '/convert', 405],
    ['POST', '/nowhere', 404],
    ['GET', '/%zz', 400],
    ['POST', '/convert', 400],
  ])('for %s %s are negotiated too', async (method, path, status) => {
    const reply = await server.send(path, undefined, { method, headers: { accept: 'application/msgpack' } });
    expect([reply.status, decode(reply.bytes).status]).toEqual([status, status]);
    expect(reply.headers.allow).toBe(status === 405 ? 'POST' : undefined);
  });

  it(`are those of the library, and never a 500 or a codec fault, for damaged documents (SEED=${SEED})`, async () => {
    const random = seededRandom(SEED);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const samples = Object.fromEntries(selfDescribing.map((name) => [name, samplesOf(name)]));
    const outcomes = new Set();
    for (let round = 0; round < 300; round++) {
      const [from, to] = [pick(selfDescribing), pick(selfDescribing)];
      const body = mutated(pick(samples[from]).bytes, random);
      const context = `${body.toString('hex')} from ${from} to ${to}`;
      const reply = await server.post(`/convert?from=${from}&to=${to}`, body);
      let expected: object;
      try {
        expected = { status: 200, bytes: convert(body, { from, to, limits: { maxBody: 300_000 } }).bytes };
      } catch (error) {
        rethrowUnlessRefusal(error, context);
        expected = { status: error.status, code: error.code };
      }
      const { status, bytes } = reply;
      expect(status === 200 ? { status, bytes } : { status, code: reply.json().code }, context).toEqual(expected);
      outcomes.add(status === 200 ? 'converted' : reply.json().code);
    }
    expect([...outcomes]).toEqual(expect.arrayContaining(['converted', 'malformed', 'truncated', 'trailing-bytes']));
    expect(server.logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
});

describe('compression', () => {
  const value = Array.from({ length: 5000 }, (_, id) => ({ id }));
  const text = JSON.stringify(value);

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('reads %s, and applies the limit to what comes out', async (encoding, pack) => {
    const headers = { ...JSON_TYPE, 'content-encoding': encoding };
    expect((await server.post('/convert', pack(text), headers)).text()).toBe(text);
    expect((await server.post('/convert', pack(Buffer.alloc(2e6, ' ')), headers)).json().code).toBe('body-too-large');
    for (const broken of [Buffer.from(text), pack(text).subarray(0, 200)]) {
      const problem = (await server.post('/convert', broken, headers)).json();
      expect(problem).toMatchObject({ status: 400, detail: expect.stringContaining(`not valid ${encoding}`) });
    }
  });

  it('stops inflating at the limit', async () => {
    const bomb = Buffer.concat(Array(50).fill(gzipSync(Buffer.alloc(1e6, ' '))));
    const { request, reply } = server.open('/convert', { 'content-encoding': 'gzip' });
    request.flushHeaders();
    const { body } = await until(() =>
      server.runtime.traffic.all().find((one) => one.request.headers['content-encoding']),
    );
    request.end(bomb);
    expect((await reply).status).toBe(413);
    await sleep(300);
    expect(body.bytesWritten).toBeLessThan(bomb.length / 10);
  });

  it('knows the old name of gzip in any case, and refuses an unknown encoding', async () => {
    expect((await server.post('/convert', gzipSync('[1]'), { 'content-encoding': 'X-GZip' })).text()).toBe('[1]');
    expect((await server.post('/convert', '[]', { 'content-encoding': 'lzma' })).status).toBe(415);
  });

  it.each([
    ['gzip', gunzipSync],
    ['br', brotliDecompressSync],
  ])('writes binary formats as %s', async (encoding, unpack) => {
    const reply = await server.post('/convert?to=msgpack', text, { ...JSON_TYPE, 'accept-encoding': encoding });
    expect([reply.headers['content-encoding'], reply.headers.vary]).toEqual([encoding, 'Accept, accept-encoding']);
    expect(decode(unpack(reply.bytes))).toEqual(value);
  });

  it('does not mislabel a result that merely starts as zlib does', async () => {
    const digits = '80'.repeat(600);
    const reply = await server.post('/convert', digits, { ...JSON_TYPE, 'accept-encoding': 'gzip' });
    const bytes = reply.headers['content-encoding'] === 'gzip' ? gunzipSync(reply.bytes) : reply.bytes;
    expect(bytes.toString()).toBe(digits);
  });
});

describe('the connection', () => {
  it('serves a request that offers an upgrade to HTTP/2, as Java and curl do', async () => {
    const headers = { ...JSON_TYPE, connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    expect((await server.post('/convert', '[1]', headers)).text()).toBe('[1]');
  });

  it('gathers a body that comes in chunks of unknown length', async () => {
    const { request, reply } = server.open('/convert', JSON_TYPE);
    const text = JSON.stringify(Array.from({ length: 40_000 }, (_, index) => index));
    for (let at = 0; at < text.length; at += 997) request.write(text.slice(at, at + 997));
    request.end();
    expect((await reply).text()).toBe(text);
  });

  it('lets a client that sends everything first read its 413', async () => {
    const { socket, closed } = server.connect();
    socket.pause().write('POST /convert HTTP/1.1\r\nhost: x\r\nconnection: close\r\ncontent-length: 20000000\r\n\r\n');
    const error = await new Promise((resolve) => socket.write(Buffer.alloc(20_000_000), resolve));
    expect(error).toBeFalsy();
    socket.resume();
    expect(await closed).toMatch(/^HTTP\/1.1 413 .*"body-too-large"/s);
  });

  it.each([
    ['nonsense\r\n\r\n', 400],
    [`GET / HTTP/1.1\r\nx: ${'a'.repeat(20_000)}\r\n\r\n`, 431],
    ['POST /convert HTTP/1.1\r\nhost: x\r\ntransfer-encoding: chunked\r\n\r\nzz\r\n', 400],
  ])('answers broken HTTP with a problem (%#)', async (bytes, status) => {
    const { socket, closed } = server.connect();
    socket.write(bytes);
    expect(JSON.parse((await closed).split('\r\n\r\n')[1])).toMatchObject({ status, code: 'bad-request' });
  });
});
