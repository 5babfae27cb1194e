// https://spec.openapis.org/oas/v3.1.0
import { createRequire } from 'node:module';
import { INSPECTION_SCHEMAS } from './inspect.js';
import { contentIn, INTEGER, objectOf, PROBLEM, PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint, Service } from './service.js';

const problemSchema = (codes: readonly string[]): object =>
  objectOf(
    {
      status: INTEGER,
      title: STRING,
      detail: STRING,
      code: { type: 'string', enum: codes },
      offset: { type: 'integer', description: 'In bytes, from 0' },
      line: { type: 'integer', description: 'From 1' },
      column: { type: 'integer', description: 'In characters, from 1' },
      pointer: { type: 'string', description: 'A JSON Pointer' },
      record: { type: 'integer', description: 'The index of a record or message, from 0' },
    },
    ['status', 'title', 'detail', 'code'],
  );

function pathsOf(service: Service): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, path, open, operation } of service.endpoints) {
    if (operation === undefined) continue;
    const security = service.needsToken && !open ? [{ token: [] }] : [];
    paths[service.prefix + path] ??= {};
    paths[service.prefix + path][method.toLowerCase()] = { ...operation(service), security };
  }
  return paths;
}

function documentOf(service: Service): object {
  const { version, description, license } = createRequire(import.meta.url)('#package');
  const content = {
    'application/problem+json': { schema: PROBLEM },
    ...contentIn(service.engine.registry.formats, PROBLEM),
  };
  return {
    openapi: '3.1.0',
    info: { title: 'polywire', version, description, license: { name: license, identifier: license } },
    paths: pathsOf(service),
    components: {
      schemas: { Problem: problemSchema(service.errorCodes), ...INSPECTION_SCHEMAS },
      responses: {
        Problem: { description: 'RFC 9457 problem details, in the format that Accept names', content },
        Unavailable: {
          description: 'The server is saturated or shutting down',
          headers: { 'Retry-After': { description: 'Seconds', schema: INTEGER } },
          content,
        },
      },
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}

export const openapi: Endpoint = {
  method: 'GET',
  path: '/openapi.json',

  handle(exchange, service) {
    exchange.send('application/json', Buffer.from(JSON.stringify(documentOf(service))));
  },

  operation: () => ({
    operationId: 'describeApi',
    summary: 'This document',
    responses: { 200: { description: 'OpenAPI 3.1', content: { 'application/json': {} } }, ...PROBLEMS },
  }),
};
