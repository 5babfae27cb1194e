import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from '@msgpack/msgpack';
import { Validator } from '@seriousme/openapi-schema-validator';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { kebabCase } from '../../codecs/core/format/option-text.js';
import { OPTIONS } from '../../codecs/index.js';
import { serverWith, startServer } from '../src/server/harness.js';
import { engine, fixturePath, hex, vectors } from '../support/index.js';

let server: Awaited<ReturnType<typeof startServer>>;
let dictionaries: string;
beforeAll(async () => {
  dictionaries = mkdtempSync(join(tmpdir(), 'polywire-'));
  writeFileSync(join(dictionaries, 'events.json'), '\ufeff["temperature"]');
  server = await startServer({ schemas: fixturePath('vectors/schemas'), dictionaries, maxDepth: '4' });
});
afterAll(async () => {
  await server.stop();
  rmSync(dictionaries, { recursive: true });
});

describe('GET /formats', () => {
  it('lists formats, options and limits, in any format', async () => {
    const listing = (await server.get('/formats')).json();
    expect(listing.formats.map(({ name }) => name)).toEqual(engine.registry.formats.map(({ name }) => name));
    expect(listing.formats[1]).toMatchObject({ mediaType: 'application/msgpack', detected: true, streams: true });
    expect(listing.options).toContainEqual(expect.objectContaining({ name: 'allow-class', type: 'list' }));
    expect(listing.limits.maxDepth).toBe(4);
    expect(decode((await server.get('/formats', { accept: 'application/msgpack' })).bytes)).toEqual(listing);
  });

  it.each([
    ['marshal', 'sourceOptions', ['unwrap', 'safe', 'strings', 'input'], ['charset', 'keys', 'output']],
    ['marshal', 'targetOptions', ['keys', 'sequence', 'output'], ['unwrap', 'pretty', 'bigints']],
    ['json', 'sourceOptions', ['charset', 'select', 'sequence'], ['safe', 'strings', 'pretty']],
    ['json', 'targetOptions', ['pretty', 'indent', 'bigints', 'cycles'], ['keys', 'checksum', 'sequence', 'dialect']],
    ['marshal-json', 'targetOptions', ['cycles'], []],
    ['yaml', 'targetOptions', ['indent', 'sequence', 'dialect'], ['pretty', 'cycles']],
    ['ndjson', 'targetOptions', ['bigints'], ['pretty', 'indent', 'sequence']],
    ['tlpack', 'targetOptions', ['checksum', 'dictionary', 'gzip'], ['tlpack', 'form']],
  ])('says which options apply to %s in %s', async (name, role, present, absent) => {
    const { formats } = (await server.get('/formats')).json();
    const names = formats.find((format) => format.name === name)[role].map((option) => option.name);
    expect([...present, ...absent].filter((option) => names.includes(option))).toEqual(present);
  });

  it('gives every option to some format, and each format only its own dialects', async () => {
    const { formats, options } = (await server.get('/formats')).json();
    const applying = formats.flatMap(({ sourceOptions, targetOptions }) => [...sourceOptions, ...targetOptions]);
    expect(new Set(applying.map(({ name }) => name))).toEqual(new Set(options.map(({ name }) => name)));
    for (const { name, sourceOptions } of formats) {
      const dialects = sourceOptions.find((option) => option.name === 'dialect')?.values ?? [];
      expect(dialects).toEqual(Object.keys(engine.registry.get(name).dialects ?? {}));
    }
  });
});

describe('loaded files', () => {
  it('are listed, and serve conversions', async () => {
    expect((await server.get('/schemas')).json().schemas).toContainEqual(expect.objectContaining({ name: 'Band' }));
    const band = vectors('unspoken').find(({ schema }) => schema === 'Band');
    const reply = await server.post('/convert?from=unspoken&schema=Band', hex(band.hex));
    expect(reply.json()).toEqual(JSON.parse(band.json));
  });

  it.each([
    ['on the main thread', ''],
    ['in a worker', 'x'.repeat(2e6)],
  ])('give their dictionaries %s', async (_place, filler) => {
    const body = JSON.stringify({ temperature: filler });
    const { bytes } = await server.post('/convert?from=json&to=tagged&dictionary=events', body);
    expect(bytes.includes('temperature')).toBe(false);
    expect((await server.post('/convert?from=tagged', bytes)).text()).toBe(body);
  });
});

describe('POST /inspect', () => {
  it('explains a payload', async () => {
    const inspection = (await server.post('/inspect', hex('04 08 5b 06 3a 06 61'))).json();
    expect(inspection).toMatchObject({
      format: 'marshal',
      size: 7,
      tree: { children: [{ kind: 'symbol', offset: 4 }] },
    });
    expect(inspection.formats).toContainEqual({ format: 'json', size: 5, losses: { 'symbol-to-string': 1 } });
  });

  it('answers broken input with what it could read, in the format asked for', async () => {
    const headers = { 'content-type': 'application/json', accept: 'application/msgpack' };
    const reply = await server.post('/inspect', '[1,2,x', headers);
    expect(reply.status).toBe(200);
    expect(decode(reply.bytes)).toMatchObject({
      reason: 'the Content-Type says so',
      tree: { children: [{ value: '1' }, { value: '2' }] },
      error: { offset: 5 },
    });
  });
});

describe('GET /openapi.json', () => {
  it('is valid, and has every endpoint and option', async () => {
    const document = (await server.get('/openapi.json')).json();
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
    const paths = '/convert /convert/stream /convert/socket /inspect /formats /schemas /healthz /readyz /metrics';
    expect(Object.keys(document.paths)).toEqual(expect.arrayContaining(paths.split(' ')));
    const parameters = document.paths['/convert'].post.parameters.map(({ name }) => name);
    const options = OPTIONS.textOptions.map(({ name }) => kebabCase(name));
    expect(parameters).toEqual(['from', 'to', ...options, 'Polywire-Schema']);
  });

  it('follows the prefix and the token', async () => {
    // Nothing here is proxied; the upstream is this test's other server.
    const sidecar = await serverWith({ upstream: server.url, token: 't' });
    const { paths } = (await sidecar.get('/_polywire/openapi.json', { authorization: 'Bearer t' })).json();
    expect(paths['/_polywire/convert'].post.security).toEqual([{ token: [] }]);
    expect(paths['/_polywire/healthz'].get.security).toEqual([]);
    expect((await sidecar.get('/_polywire/nothing')).json().detail).toContain('POST /_polywire/convert');
    expect((await sidecar.get('/_polywire')).headers.location).toBe('/_polywire/');
  });
});
