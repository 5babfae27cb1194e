// The app without the plugin is the oracle: in every format, the plugin must change nothing but the encoding.
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import etag from '@fastify/etag';
import fc from 'fast-check';
import Fastify from 'fastify';
import { expect, it } from 'vitest';
import polywire from '../../../../src/plugin/index.js';
import { SEED } from '../../../support/index.js';
import { CODECS, JSON_TYPE } from './support.js';

const APPS = 12;
const REQUESTS_PER_APP = 5;

const key = fc.constantFrom('id', 'name', 'secret', 'items', 'role', '7', 'é', 'constructor', 'prototype', '$class');
const word = fc.oneof(fc.constantFrom('admin', 'a SECRET word', '12', ''), fc.string({ unit: 'grapheme' }));
const number = fc.oneof(
  // @hyrious/marshal misreads a negative fixnum of four bytes.
  fc.integer({ min: -(2 ** 24) }),
  fc.double({ noNaN: true, noDefaultInfinity: true }).filter((one) => !Object.is(one, -0)),
  fc.constantFrom(1e20, -1e19, 2 ** 53),
);

function treeOf(leaf) {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 2 },
      leaf,
      fc.array(tie('tree'), { maxLength: 3 }),
      fc.dictionary(key, tie('tree'), { maxKeys: 4, noNullPrototype: true }),
    ),
  }));
  return fc.oneof(tree, fc.dictionary(key, tree, { noNullPrototype: true }));
}

const scalar = fc.oneof(word, number, fc.boolean(), fc.constant(null));
/** What JSON hides, changes or refuses. */
const exotic = fc.constantFrom(
  undefined,
  Number.NaN,
  new Date(0),
  new Map([['secret', 'in a map']]),
  [new Error('in an error', { cause: 'in a cause' })],
  [Buffer.from('hi')],
  { secret: 'beside toJSON', toJSON: (name) => `shown as ${name}` },
  10n,
);

const { schema } = fc.letrec((tie) => ({
  schema: fc.oneof(
    { maxDepth: 1 },
    fc.constantFrom(
      {},
      { type: 'string', maxLength: 6 },
      { type: 'integer' },
      { type: ['number', 'null'] },
      { type: 'array', items: { type: 'string' } },
      { anyOf: [{ type: 'object', required: ['id'], properties: { id: { type: 'integer' } } }, { type: 'null' }] },
    ),
    fc.record({
      type: fc.constant('object'),
      properties: fc.dictionary(fc.constantFrom('id', 'name', 'items', 'role'), tie('schema'), {
        noNullPrototype: true,
      }),
      additionalProperties: fc.boolean(),
    }),
  ),
}));

const mask = async (_request, _reply, payload) =>
  typeof payload === 'string' ? payload.replaceAll('SECRET', '***') : payload;

/** Things that apps do. Each may come before or after the plugin. */
const FEATURES = {
  compress: (app) => app.register(compress, { threshold: 1, customTypes: /./ }),
  etag: (app) => app.register(etag),
  mask: (app) => app.addHook('onSend', mask),
  envelope: (app) => app.addHook('preSerialization', async (_request, _reply, data) => ({ data })),
  bufferHook: (app) =>
    app.addHook('onSend', async (_request, _reply, payload) =>
      typeof payload === 'string' ? Buffer.from(payload) : payload,
    ),
  guard: (app) =>
    app.addHook('preValidation', async (request, reply) => {
      if (request.body?.role === 'admin') return reply.code(403).send({ refused: 'SECRET' });
    }),
  earlyReply: (app) =>
    app.addHook('onRequest', async (request, reply) => {
      if (request.query.action === 'early') return reply.code(401).send({ hint: 'SECRET' });
    }),
  sendWrapper: (app) =>
    app.addHook('onRequest', async (_request, reply) => {
      const { send } = reply;
      reply.send = (value) => send.call(reply, value?.secret === undefined ? value : { ...value, secret: null });
    }),
  ownParser: (app) =>
    app.addContentTypeParser(JSON_TYPE, async (_request, payload) => ({ wrapped: JSON.parse(await text(payload)) })),
  replySerializer: (app) =>
    app.setReplySerializer((value) => JSON.stringify({ value }, (name, one) => (name === 'secret' ? undefined : one))),
  serializerCompiler: (app) => app.setSerializerCompiler(() => (value) => JSON.stringify({ name: value?.name })),
  errorHandler: (app) =>
    app.setErrorHandler(async (error, _request, reply) => reply.code(error.statusCode ?? 502).send({ no: 'SECRET' })),
  notFoundHandler: (app) =>
    app.setNotFoundHandler(async (request, reply) => reply.code(404).send({ no: 'SECRET', body: request.body })),
};

const ACTIONS = {
  echo: (request) => request.body,
  value: (_request, _reply, value) => ({ name: value, items: [value] }),
  created: (_request, reply, value) => reply.code(201).send([value]),
  throws() {
    throw Object.assign(new Error('a SECRET fault'), { statusCode: 409 });
  },
  empty: (_request, reply) => reply.code(204).send(),
  text: (_request, reply) => reply.type(JSON_TYPE).send('{"cached":"SECRET"}'),
  notFound: (_request, reply) => reply.callNotFound() ?? reply,
  early: () => ({}),
};

const appPlan = fc.record({
  features: fc.shuffledSubarray(Object.keys(FEATURES), { maxLength: 6 }),
  pluginPosition: fc.nat(6),
  isRouteFirst: fc.constantFrom(false, false, true),
  hasRouteHooks: fc.boolean(),
  body: fc.option(schema, { nil: undefined, freq: 2 }),
  response: fc.option(schema, { nil: undefined, freq: 2 }),
});

const requestPlan = fc.record({
  path: fc.constantFrom('/', '/', '/', '/', '/missing'),
  action: fc.constantFrom('echo', 'echo', 'value', 'value', ...Object.keys(ACTIONS)),
  body: treeOf(scalar),
  value: treeOf(fc.oneof(scalar, exotic)),
  isCompressed: fc.boolean(),
});

async function build(plan, hasPlugin) {
  const app = Fastify();
  const run = { app, value: undefined, inputs: [] };
  const routeHooks = {
    onSend: mask,
    async preParsing(request, _reply, payload) {
      const json = await text(payload);
      run.inputs.push(JSON.parse(json), request.headers['content-type']);
      return Object.assign(Readable.from([json]), { receivedEncodedLength: payload.receivedEncodedLength });
    },
  };
  const options = {
    schema: structuredClone({
      ...(plan.body && { body: plan.body }),
      ...(plan.response && { response: { '2xx': plan.response } }),
    }),
    ...(plan.hasRouteHooks && routeHooks),
  };
  const addRoute = () =>
    app.post('/', options, async (request, reply) => {
      run.inputs.push(request.body);
      return ACTIONS[request.query.action](request, reply, run.value);
    });
  const steps = plan.features.map((name) => FEATURES[name]);
  steps.splice(plan.pluginPosition, 0, () => hasPlugin && app.register(polywire, { values: 'json' }));
  for (const step of plan.isRouteFirst ? [addRoute, ...steps] : [...steps, addRoute]) await step(app);
  return run;
}

/** The libraries return large integers as BigInts, and Ruby's hashes without a prototype. */
const plain = (value) => JSON.parse(JSON.stringify(value, (_, one) => (typeof one === 'bigint' ? Number(one) : one)));

async function observe(run, plan, { path, action, body, value, isCompressed }, bodyType, replyType) {
  Object.assign(run, { value, inputs: [] });
  const bytes = Buffer.from(CODECS[bodyType].write(body));
  const gzips = isCompressed && path === '/' && plan.features.includes('compress') && !plan.isRouteFirst;
  const { statusCode, headers, rawPayload } = await run.app.inject({
    method: 'POST',
    url: `${path}?action=${action}`,
    payload: gzips ? gzipSync(bytes) : bytes,
    headers: {
      'content-type': bodyType,
      accept: replyType,
      'accept-encoding': 'gzip',
      ...(gzips && { 'content-encoding': 'gzip' }),
    },
  });
  if (headers['content-length'] !== undefined) expect(Number(headers['content-length'])).toBe(rawPayload.length);
  const coding = headers['content-encoding'];
  const payload = coding === 'gzip' ? gunzipSync(rawPayload) : rawPayload;
  const type = headers['content-type']?.split(';')[0];
  const seen = { statusCode, coding, inputs: run.inputs, hasTag: 'etag' in headers };
  return type === replyType
    ? { ...seen, data: plain(CODECS[type].read(payload)) }
    : { ...seen, type, text: String(payload) };
}

it('gives the same status, handler input and data as the app gives a JSON client without the plugin', async () => {
  const types = Object.keys(CODECS);
  const statuses = new Set();
  const requests = fc.array(requestPlan, { minLength: REQUESTS_PER_APP, maxLength: REQUESTS_PER_APP });
  const property = fc.asyncProperty(appPlan, requests, async (plan, requestPlans) => {
    const [oracle, plugged] = [await build(plan, false), await build(plan, true)];
    for (const [shift, request] of requestPlans.entries()) {
      const expected = await observe(oracle, plan, request, JSON_TYPE, JSON_TYPE);
      statuses.add(expected.statusCode);
      for (const [index, bodyType] of types.entries()) {
        const replyType = types[(index + shift) % types.length];
        expect(await observe(plugged, plan, request, bodyType, replyType), `${bodyType} ${replyType}`).toEqual(
          expected,
        );
      }
    }
    await Promise.all([oracle.app.close(), plugged.app.close()]);
  });
  await fc.assert(property, { seed: SEED, numRuns: APPS, endOnFailure: true });
  expect(statuses.size).toBeGreaterThan(3);
});
