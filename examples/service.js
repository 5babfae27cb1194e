// The order service as a Fastify app. It is written for JSON, and one line lets it speak the other formats.
//
//   node examples/service.js [PORT]
import Fastify from 'fastify';
import polywire from 'polywire/fastify';

const app = Fastify();
await app.register(polywire, { values: 'json' });

const order = {
  type: 'object',
  required: ['item', 'price'],
  properties: {
    id: { type: 'integer' },
    item: { type: 'string' },
    price: { type: 'number' },
    placed_at: { type: 'string', format: 'date-time' },
  },
};
const orders = new Map();

app.post('/orders', { schema: { body: order, response: { 201: order } } }, async (request, reply) => {
  const placed = { ...request.body, id: orders.size + 1 };
  orders.set(String(placed.id), placed);
  return reply.code(201).send(placed);
});

app.get('/orders/:id', { schema: { response: { 200: order } } }, async (request, reply) => {
  return orders.get(request.params.id) ?? reply.code(404).send({ error: 'not found' });
});

console.log(await app.listen({ host: '127.0.0.1', port: Number(process.argv[2] ?? 8080) }));
