import { decode, encode } from '@msgpack/msgpack';
import Fastify from 'fastify';
import { expect, onTestFinished } from 'vitest';
import polywire from '../../../src/plugin/index.js';

export const MSGPACK = 'application/msgpack';
export const MARSHAL = 'application/x-ruby-marshal';
export const YAML = 'application/yaml';
export const TYPED_JSON = 'application/vnd.polywire+json';

export const object = (properties, keywords = {}) => ({ type: 'object', properties, ...keywords });

export function newApp(options?) {
  const app = Fastify(options);
  onTestFinished(() => app.close());
  return app;
}

export async function pluggedApp(pluginOptions?, options?) {
  const app = newApp(options);
  await app.register(polywire, pluginOptions);
  return app;
}

export const pack = (value) => Buffer.from(encode(value, { useBigInt64: true }));

/** Reads a reply with another library than ours, and checks that it is labelled as MessagePack. */
export function unpack(response) {
  expect(response.headers['content-type'], response.body).toBe(MSGPACK);
  return decode(response.rawPayload, { useBigInt64: true });
}

export const get = (app, url, accept = MSGPACK) => app.inject({ url, headers: { accept } });

export const post = (app, url, payload, type = MSGPACK, accept = MSGPACK) =>
  app.inject({ method: 'POST', url, payload, headers: { 'content-type': type, accept } });
