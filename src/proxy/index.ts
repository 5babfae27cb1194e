import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Pool } from 'undici';
import type { Engine } from '../../codecs/index.js';
import { Negotiator } from '../http/negotiator.js';
import { Policy } from './policy.js';
import { type Gateway, Relay } from './relay.js';

/** The settings of the server that concern the proxy. */
export interface ProxyConfig {
  readonly upstream: URL;
  readonly upstreamFormat: string;
  /** In milliseconds. */
  readonly upstreamTimeout: number;
  readonly allowClass: readonly string[] | undefined;
}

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
export async function proxy(
  app: FastifyInstance,
  { engine, config }: { engine: Engine; config: ProxyConfig },
): Promise<void> {
  const negotiator = new Negotiator(engine.registry);
  const { origin, pathname, host, protocol } = config.upstream;
  // Bound to one origin, a pool can reach no other, whatever a request says. It follows no redirect.
  const pool = new Pool(origin, { headersTimeout: 0, bodyTimeout: 0, connectTimeout: config.upstreamTimeout * 2 });
  const gateway: Gateway = {
    policy: new Policy(engine, negotiator, engine.registry.get(config.upstreamFormat), config.allowClass),
    upstream: { pool, timeout: config.upstreamTimeout },
    basePath: pathname.replace(/\/$/, ''),
    host: protocol === 'https:' ? host : undefined,
    audience: negotiator.audience,
    limits: engine.defaults.limits,
  };
  app.addHook('onClose', () => pool.destroy());
  app.all('/*', { config: { label: 'proxy' } }, ({ exchange }) => new Relay(gateway, exchange).run());
}
