import type { FastifyPluginAsync } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import { withLibraryErrors } from '../library/audience.js';
import { addHooks } from './hooks.js';
import { type PluginOptions, resolveSettings } from './options.js';
import { REQUEST_STATE } from './request-state.js';
import { documentRoutes } from './swagger.js';

export type { PluginOptions, RouteOptions } from './options.js';

/** Lets every route in the scope accept and return every format. */
const polywire: FastifyPluginAsync<PluginOptions> = async (app, options) => {
  if (app.hasRequestDecorator(REQUEST_STATE)) {
    throw new Error(
      "polywire is already registered in this scope or above it. Use a route's config.polywire to differ",
    );
  }
  const settings = withLibraryErrors(() => resolveSettings(options));
  addHooks(app, settings);
  documentRoutes(app, settings);
};

export default fastifyPlugin(polywire, { name: 'polywire', fastify: '5.x' });
