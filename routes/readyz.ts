import { HEALTHY } from './healthz.js';
import { PROBLEMS } from './openapi/parts.js';
import type { Endpoint } from './service.js';
import { RequestError } from './service.js';

export const readyz: Endpoint = {
  method: 'GET',
  path: '/readyz',
  open: true,

  handle({ reply }, { draining }) {
    if (draining.aborted) throw new RequestError('unavailable', 'The server is shutting down');
    reply.header('cache-control', 'no-store').send({ status: 'ready' });
  },

  operation: () => ({
    operationId: 'checkReadiness',
    summary: 'Readiness: 503 from the moment that a shutdown begins',
    responses: { 200: { description: 'The server takes requests', content: HEALTHY }, 503: PROBLEMS[503] },
  }),
};
