import type { FastifyPluginAsync } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import { withLibraryErrors } from '../library/audience.js';
import { keepFreedMemory } from './allocator.js';
import { addHooks } from './hooks.js';
import { addJsonValueHooks } from './json-values/hooks.js';
import { type PluginOptions, resolveSettings } from './options.js';
import { REQUEST_STATE } from './request-state.js';
import { documentRoutes } from './swagger.js';

export type { PluginOptions, RouteOptions } from './options.js';

const plugin: FastifyPluginAsync<PluginOptions> = async (app, options) => {
  if (app.hasRequestDecorator(REQUEST_STATE)) {
    throw new Error(
      "polywire is already registered in this scope or above it. Use a route's config.polywire to differ",
    );
  }
  const settings = withLibraryErrors(() => resolveSettings(options));
  if (settings.values === 'json') addJsonValueHooks(app, settings);
  else addHooks(app, settings);
  documentRoutes(app, settings);
  keepFreedMemory();
};

/**
 * The Fastify plugin. It lets every route in its scope accept and return other formats than JSON, as Content-Type and
 * Accept select. Handlers still take and return JavaScript values: see the option `values`. All options are optional.
 * @example
 * await app.register(polywire, { values: 'json' });
 * app.get('/', async () => ({ id: 7 }));
 * const reply = await app.inject({ url: '/', headers: { accept: 'application/msgpack' } });
 * reply.rawPayload.toString('hex'); // => '81a2696407'
 */
const polywire: FastifyPluginAsync<PluginOptions> = fastifyPlugin(plugin, { name: 'polywire', fastify: '5.x' });

export default polywire;
