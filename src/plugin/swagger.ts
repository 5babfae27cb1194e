// @fastify/swagger keeps each route's options, and reads their schema when the document is requested. Fastify has
// compiled the original schema by the time of onReady, so replacing it there changes only the documentation.

import type { FastifyInstance, FastifySchema, RouteOptions } from 'fastify';
import type { Format, Schema } from '../../codecs/index.js';
import { offerOf, type Settings } from './options.js';
import {
  bodyFormats,
  contentKey,
  contentOf,
  formatsFor,
  referableSchemas,
  responsesOf,
  successesOf,
} from './route-schemas.js';

function mainTypes(formats: readonly Format[]): string[] {
  return formats.flatMap(({ mediaTypes }) => mediaTypes.slice(0, 1));
}

/** Adds entries to a `content` map for the formats that it covers without listing them. */
function withFormats(declared: unknown, formats: readonly Format[]): unknown {
  const content = contentOf(declared);
  if (content === undefined) return declared;
  const added = formats.flatMap((format) => {
    const key = contentKey(content, format);
    return key === undefined || format.mediaTypes.includes(key) ? [] : [[format.mediaTypes[0], content[key]]];
  });
  return { ...(declared as object), content: { ...content, ...Object.fromEntries(added) } };
}

function documented(schema: FastifySchema, formats: readonly Format[], schemas: readonly Schema[]): FastifySchema {
  const consumed = bodyFormats(formats, schema.body, schemas);
  const produced = formatsFor(formats, successesOf(responsesOf(schema)), schemas);
  const responses = Object.entries(schema.response ?? {}).map(([status, one]) => [status, withFormats(one, produced)]);
  return {
    ...(schema.body !== undefined && { consumes: mainTypes(consumed) }),
    produces: mainTypes(produced),
    ...schema,
    ...(schema.body !== undefined && { body: withFormats(schema.body, consumed) }),
    ...(schema.response !== undefined && { response: Object.fromEntries(responses) }),
  } as FastifySchema;
}

/** Also validates each route's `config.polywire` when the route is added, so that a mistake fails at startup. */
export function documentRoutes(app: FastifyInstance, settings: Settings): void {
  const routes: { scope: FastifyInstance; route: RouteOptions; formats: readonly Format[] }[] = [];
  app.addHook('onRoute', function (route) {
    const offer = offerOf(settings, route.config?.polywire);
    if (offer !== undefined) routes.push({ scope: this, route, formats: offer.formats });
  });
  app.addHook('onReady', (done) => {
    for (const { scope, route, formats } of routes.splice(0)) {
      if (scope.hasPlugin('@fastify/swagger'))
        route.schema = documented(route.schema ?? {}, formats, referableSchemas(scope, settings.engine));
    }
    done();
  });
}
