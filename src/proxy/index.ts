import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Pool } from 'undici';
import type { Engine } from '../../codecs/index.js';
import { Negotiator } from '../http/negotiator.js';
import { Policy } from './policy.js';
import { type Gateway, Relay } from './relay.js';

/** The settings of the server that concern the proxy. */
interface ProxyConfig {
  readonly upstream: URL;
  readonly upstreamFormat: string;
  /** In milliseconds. */
  readonly upstreamTimeout: number;
  readonly allowClass: readonly string[] | undefined;
}

/**
 * For Fastify's `rewriteUrl`. Its router rejects a path whose escapes are not UTF-8, but the upstream should decide
 * that.
 */
export function routableUrl({ url = '/' }: IncomingMessage): string {
  if (!url.includes('%')) return url;
  try {
    decodeURI(url.split('?', 1)[0]);
    return url;
  } catch {
    return url.replaceAll('%', '%25');
  }
}

/** Proxies every path outside /_polywire/. Each request arrives with its `exchange` and an unread body. */
export async function proxy(
  app: FastifyInstance,
  { engine, config }: { engine: Engine; config: ProxyConfig },
): Promise<void> {
  const negotiator = new Negotiator(engine.registry);
  const { origin, pathname, host, protocol } = config.upstream;
  // A pool is bound to one origin, so no request can make it reach another. It does not follow redirects.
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
