import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Pool } from 'undici';
import type { Runtime } from '../server/runtime.js';
import { Policy } from './policy.js';
import { type Gateway, Relay } from './relay.js';

/** For Fastify's `rewriteUrl`. Its router refuses a path whose escapes are not UTF-8, which is the upstream's to judge. */
export function routableUrl({ url = '/' }: IncomingMessage): string {
  if (!url.includes('%')) return url;
  try {
    decodeURI(url.split('?', 1)[0]);
    return url;
  } catch {
    return url.replaceAll('%', '%25');
  }
}

/** Takes every path outside /_polywire/. Each request comes with its `exchange` and an unread body. */
export async function proxy(app: FastifyInstance, { runtime }: { runtime: Runtime }): Promise<void> {
  const { config, engine, negotiator } = runtime;
  const { origin, pathname, host, protocol } = config.upstream as URL;
  // Bound to one origin, a pool can reach no other, whatever a request says. It follows no redirect.
  const pool = new Pool(origin, { headersTimeout: 0, bodyTimeout: 0, connectTimeout: config.upstreamTimeout * 2 });
  const gateway: Gateway = {
    policy: new Policy(engine, negotiator, engine.registry.get(config.upstreamFormat), config.allowClass),
    upstream: { pool, timeout: config.upstreamTimeout },
    basePath: pathname.replace(/\/$/, ''),
    host: protocol === 'https:' ? host : undefined,
    limits: engine.defaults.limits,
  };
  app.addHook('onClose', () => pool.destroy());
  app.all('/*', { config: { label: 'proxy' } }, ({ exchange }) => new Relay(gateway, exchange).run());
}
