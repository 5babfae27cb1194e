import { describe, expect, it } from 'vitest';
import { withoutMessage } from '../../../src/server/log.js';
import { hex } from '../../support/index.js';
import { serverWith, until } from './harness.js';

describe('metrics', () => {
  it('count by format pair, status and loss, under labels that no client chooses', async () => {
    const server = await serverWith();
    await server.post('/convert?to=msgpack', hex('04 08 5b 06 3a 06 61'));
    await server.post('/convert', hex('04 08 5b 07 3a 06 61 3b 00'));
    await server.post('/convert?from=json', '[');
    await server.post('/convert?from=chosen', '[');
    await server.get('/chosen');
    const reply = await server.get('/metrics');
    expect(reply.headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
    expect(reply.text()).not.toContain('chosen');
    expect(reply.text().split('\n')).toEqual(
      expect.arrayContaining([
        'polywire_conversions_total{from="marshal",to="msgpack",status="200"} 1',
        'polywire_conversions_total{from="json",to="json",status="400"} 1',
        'polywire_losses_total{from="marshal",to="json",loss="symbol-to-string"} 2',
        'polywire_input_bytes_total{from="marshal",to="json"} 9',
        'polywire_requests_total{route="/convert",status="400"} 2',
        'polywire_requests_total{route="other",status="404"} 1',
        'polywire_errors_total{code="truncated"} 1',
        'polywire_request_duration_seconds_bucket{route="/convert",le="+Inf"} 4',
        '# TYPE process_start_time_seconds gauge',
      ]),
    );
  });
});

describe('request ids', () => {
  it('are made, or taken from the client if they are plain', async () => {
    const server = await serverWith();
    const idOf = async (path, headers) => (await server.get(path, headers)).headers['x-request-id'];
    expect(await idOf('/healthz')).not.toBe(await idOf('/healthz'));
    expect(await idOf('/nowhere', { 'x-request-id': 'abc-1' })).toBe('abc-1');
    expect(await idOf('/healthz', { 'x-request-id': '<b> "' })).toMatch(/^[\da-f]+-\d+$/);
    expect(server.logs).toEqual([expect.objectContaining({ reqId: 'abc-1', status: 404, code: 'not-found' })]);
  });
});

describe('the log', () => {
  it('has every request on demand, and never a payload, query value or token', async () => {
    const server = await serverWith({ accessLog: true, logLevel: 'trace', token: 'secret' });
    const headers = { authorization: 'Bearer secret' };
    await server.post('/convert?from=json&select=/secret', '{"secret":1}', headers);
    await server.post('/convert?from=json&strict', '{"secret":1,"secret":2}', headers);
    await server.post('/convert?secret=secret', '', headers);
    await server.post('/convert', 'secret', { authorization: 'Bearer secret2' });
    const completed = () => server.logs.filter(({ msg }) => msg === 'request completed');
    await until(() => completed().length === 4);
    expect(completed().map(({ status }) => status)).toEqual([200, 422, 400, 401]);
    expect(JSON.stringify(server.logs)).not.toContain('secret');
  });

  it('keeps the frames of an unexpected error and drops its message', () => {
    const logged = withoutMessage(new RangeError('secret\n    at secret'));
    expect(logged).toMatchObject({
      type: 'RangeError',
      stack: expect.arrayContaining([expect.stringMatching(/test/)]),
    });
    expect(JSON.stringify(logged)).not.toContain('secret');
  });
});

describe('the token', () => {
  it('guards every endpoint but the probes and the playground', async () => {
    const server = await serverWith({ token: 'sesame' });
    const { endpoints } = server.runtime.service;
    const guarded = [];
    for (const { method, path } of endpoints) {
      const reply = await server.send(path, undefined, { method, headers: { authorization: 'Bearer sesam' } });
      if (reply.status === 401 && reply.headers['www-authenticate'] === 'Bearer') guarded.push(path);
    }
    expect(guarded.join(' ')).toBe(
      '/convert /convert/stream /convert/socket /inspect /formats /schemas /metrics /openapi.json /playground/bytes',
    );
    expect((await server.send('/metrics', undefined, { method: 'HEAD' })).status).toBe(401);
    expect((await server.post('/convert', '[1]', { authorization: 'bearer sesame' })).text()).toBe('[1]');
  });
});

describe('the playground', () => {
  it('can be turned off', async () => {
    expect((await (await serverWith({ playground: false })).get('/')).status).toBe(404);
  });
});
