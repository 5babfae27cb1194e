import { objectOf, STRING } from './openapi/parts.js';
import type { Endpoint } from './service.js';

export const HEALTHY = { 'application/json': { schema: objectOf({ status: STRING }) } };

export const healthz: Endpoint = {
  method: 'GET',
  path: '/healthz',
  open: true,

  // This bypasses `exchange.send`, so that neither an Accept header nor the limit on bytes in flight can fail a probe.
  handle({ reply }) {
    reply.header('cache-control', 'no-store').send({ status: 'ok' });
  },

  operation: () => ({
    operationId: 'checkHealth',
    summary: 'Liveness',
    responses: { 200: { description: 'The process answers', content: HEALTHY } },
  }),
};
