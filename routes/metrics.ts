import { PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint } from './service.js';

export const metrics: Endpoint = {
  method: 'GET',
  path: '/metrics',

  async handle({ reply }, service) {
    reply.type('text/plain; version=0.0.4; charset=utf-8').send(await service.metrics());
  },

  operation: () => ({
    operationId: 'readMetrics',
    summary: 'Prometheus metrics, summed over all workers',
    responses: {
      200: { description: 'The Prometheus text format', content: { 'text/plain': { schema: STRING } } },
      ...PROBLEMS,
    },
  }),
};
