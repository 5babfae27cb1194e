// An ordinary JSON service. With the argument `native` or `json` it registers polywire in that mode, and differs in
// nothing else.
import Fastify from 'fastify';
import { APP_SIZES, records } from '../documents.js';
import { listen } from './listen.js';

const RECORDS = {
  type: 'array',
  items: {
    type: 'object',
    properties: {
      id: { type: 'integer' },
      name: { type: 'string' },
      active: { type: 'boolean' },
      price: { type: 'number' },
      tags: { type: 'array', items: { type: 'string' } },
      owner: { type: ['string', 'null'] },
    },
  },
};

const app = Fastify();
const values = process.argv[2] as 'native' | 'json' | undefined;
if (values !== undefined) await app.register((await import('polywire/fastify')).default, { values });
for (const size of APP_SIZES) {
  const value: unknown = JSON.parse(records(size).toString());
  app.get(`/plain/${size}`, (_request, reply) => void reply.send(value));
  app.get(`/schema/${size}`, { schema: { response: { 200: RECORDS } } }, (_request, reply) => void reply.send(value));
}
app.post('/echo', (request, reply) => void reply.send(request.body));
await listen(app);
