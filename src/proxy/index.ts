import type { FastifyInstance } from 'fastify';
import { PolywireError } from '../../codecs/errors.js';
import type { Runtime } from '../server/runtime.js';

/** Takes every path outside /_polywire/. Each request comes with its `exchange` and an unread body. */
export async function proxy(app: FastifyInstance, _options: { runtime: Runtime }): Promise<void> {
  app.all('/*', { config: { label: 'proxy' } }, ({ exchange }) => {
    exchange.fail(new PolywireError('bad-gateway', 'The proxy is not built yet'));
  });
}
