import { describe, expect, test } from 'vitest';
import { permitted } from '../../../src/http/client-options.js';
import { lossHeader } from '../../../src/http/loss-header.js';
import { Negotiator } from '../../../src/http/negotiator.js';
import { mergeVary } from '../../../src/http/vary.js';
import { engine, errorOf, seededRandom } from '../../support/index.js';

const all = new Negotiator(engine.registry);
const only = (...names) =>
  new Negotiator(
    engine.registry,
    names.map((name) => engine.registry.get(name)),
  );

describe('Accept', () => {
  test.each([
    [undefined, 'application/json'],
    ['', 'application/json'],
    ['nonsense', 'application/json'],
    ['*/*', 'application/json'],
    ['application/*', 'application/json'],
    [
      'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
      'application/json',
    ],
    ['text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2', 'application/json'],
    ['application/json, text/plain, */*', 'application/json'],
    ['text/*, */*;q=0.1', 'application/json'],
    ['application/*+json', 'application/json'],
    ['application/problem+json, application/json', 'application/json'],
    ['application/problem+json', 'application/json'],
    ['application/problem+json, application/cbor', 'application/cbor'],
    ['application/vnd.api+json', 'application/vnd.api+json'],
    ['text/*', 'text/yaml'],
    ['APPLICATION/X-MsgPack', 'application/x-msgpack'],
    ['*/*, application/msgpack', 'application/msgpack'],
    ['application/msgpack, application/json', 'application/msgpack'],
    ['application/json, application/msgpack', 'application/json'],
    ['application/json;q=0.5, application/cbor; Q=0.6', 'application/cbor'],
    ['application/msgpack;q=0.5, */*', 'application/json'],
    ['application/json;q=0, */*', 'application/msgpack'],
    ['application/json;q=0, application/x-msgpack;q=0.000, */*', 'application/x-ruby-marshal'],
    ['application/*;q=0, application/cbor;q=0.001', 'application/cbor'],
    ['text/plain;note="a, application/cbor", application/msgpack;q=0.1', 'application/msgpack'],
    ['application/xml', undefined],
    ['application/json;q=0', undefined],
    ['*/*;q=0', undefined],
  ])('%s gives %s', (header, mediaType) => {
    expect(all.matchAccept(header)?.mediaType).toBe(mediaType);
  });

  test('takes options from the winning range alone, and never charset', () => {
    const header = 'application/json;pretty=true;q=0.1, application/x-ruby-marshal; KEYS="symbol"; charset=latin1; v=2';
    expect(all.accept(header).options).toEqual({ keys: 'symbol' });
    expect(all.accept('application/json; charset=utf-8').options).toBeUndefined();
  });

  test('refuses a wrong option value, and lists what is supported', () => {
    expect(errorOf(() => all.accept('application/cbor; keys=x')).message).toContain('Valid values: symbol');
    const error = errorOf(() => only('json', 'cbor').accept('application/msgpack'));
    expect(error.status).toBe(406);
    expect(error.message).toMatch(/Supported: application\/json, application\/cbor$/);
  });

  test('does not take a +json format that is not on offer for JSON', () => {
    expect(only('json').matchAccept('application/vnd.polywire+json')).toBeUndefined();
  });

  test('gives only media types that are safe in a header, whatever comes', () => {
    const random = seededRandom(7);
    const parts = [
      'application/',
      'json',
      '+json',
      '*',
      '/',
      ';',
      ',',
      '"',
      '\\',
      'q=',
      '0',
      ' ',
      '\r\n',
      '<',
      '__proto__=',
    ];
    for (let round = 0; round < 3000; round++) {
      const header = Array.from({ length: 8 }, () => parts[Math.floor(random() * parts.length)]).join('');
      expect(all.matchAccept(header)?.mediaType ?? 'a/b').toMatch(/^[\w.+*-]+\/[\w.+-]+$/);
    }
  });
});

describe('Content-Type', () => {
  test('resolves aliases, +json and parameters', () => {
    expect(all.matchContentType('Application/Vnd.Msgpack').format.name).toBe('msgpack');
    expect(all.matchContentType('application/ld+json;charset="UTF-16"')).toMatchObject({
      format: { name: 'json' },
      options: { charset: 'UTF-16' },
    });
  });

  test.each([undefined, '*/*', 'text/csv'])('refuses %s', (header) => {
    expect(all.matchContentType(header)).toBeUndefined();
    expect(all.unsupported(header)).toMatchObject({
      status: 415,
      message: expect.stringContaining('application/msgpack'),
    });
  });
});

test.each([
  [undefined, 'Accept'],
  ['Origin', 'Origin, Accept'],
  ['Accept-Encoding', 'Accept-Encoding, Accept'],
  ['origin, accept', 'origin, accept'],
  [['Origin', 'Cookie'], 'Origin, Cookie, Accept'],
  ['*', '*'],
])('Vary %j becomes %s', (current, merged) => {
  expect(mergeVary(current)).toBe(merged);
});

test('a client cannot loosen what the program set', () => {
  const asked = { strict: false, safe: false, allowClass: ['Evil'], pretty: true };
  expect(permitted(asked, { strict: true, safe: true })).toEqual({ pretty: true });
  expect(permitted(asked, {})).toEqual(asked);
});

test('losses of body and reply add up', () => {
  expect(lossHeader({ 'set-to-array': 1 }, { 'set-to-array': 2, 'key-order': 1 })).toBe('set-to-array=3, key-order=1');
  expect(lossHeader(undefined, {})).toBe('');
});
