import swagger from '@fastify/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import polywire from '../../../src/plugin/index.js';
import { MSGPACK, newApp } from './support.js';

const thing = { type: 'object', properties: { a: { type: 'integer' } } };
const byType = { content: { 'application/json': { schema: thing } } };

test.each(['first', 'last'])('@fastify/swagger, registered %s, gets the media types', async (order) => {
  const app = newApp();
  const plugins = [[swagger, { openapi: {} }], [polywire]];
  for (const [plugin, options] of order === 'first' ? plugins : plugins.reverse()) await app.register(plugin, options);
  const schema = { body: thing, response: { 200: thing } };
  const handler = async () => ({});
  app.post('/all', { schema }, handler);
  app.post('/narrow', { schema, config: { polywire: { formats: ['msgpack'] } } }, handler);
  app.post('/out', { schema, config: { polywire: false } }, handler);
  app.post('/own', { schema: { ...schema, consumes: ['text/csv'], produces: ['text/csv'] } }, handler);
  app.register(async (child) =>
    child.post('/by-type', { schema: { body: byType, response: { 200: byType } } }, handler),
  );
  await app.ready();
  const document = app.swagger();
  const typesOf = (url) =>
    [document.paths[url].post.requestBody, document.paths[url].post.responses[200]].map(({ content }) =>
      Object.keys(content),
    );
  const many = expect.arrayContaining(['application/json', MSGPACK, 'application/x-unspoken']);
  expect(typesOf('/all')).toEqual([many, many]);
  expect(typesOf('/by-type')).toEqual([many, many]);
  expect(typesOf('/narrow')).toEqual([[MSGPACK], [MSGPACK]]);
  expect(typesOf('/out')).toEqual([['application/json'], ['application/json']]);
  expect(typesOf('/own')).toEqual([['text/csv'], ['text/csv']]);
  expect(await new Validator().validate(document)).toEqual({ valid: true });
});
