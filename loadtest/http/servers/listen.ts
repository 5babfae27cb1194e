import type { FastifyInstance } from 'fastify';

/** Takes a free port on loopback, and names it as `polywire serve` does. */
export async function listen(app: FastifyInstance): Promise<void> {
  console.log(JSON.stringify({ url: await app.listen({ host: '127.0.0.1', port: 0 }) }));
}
