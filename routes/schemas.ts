import { contentIn, listOf, objectOf, PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint } from './service.js';

export const schemas: Endpoint = {
  method: 'GET',
  path: '/schemas',

  handle(exchange, { engine }) {
    const loaded = engine.defaults.schemas ?? [];
    exchange.sendValue({ schemas: loaded.map((schema) => ({ name: (schema as { $id: string }).$id, schema })) });
  },

  operation: ({ engine: { registry } }) => ({
    operationId: 'listSchemas',
    summary: 'List the schemas that the option `schema` can name',
    responses: {
      200: {
        description: 'The schemas loaded from `--schemas`',
        content: contentIn(
          registry.formats,
          objectOf({ schemas: listOf(objectOf({ name: STRING, schema: { type: 'object' } })) }),
        ),
      },
      ...PROBLEMS,
    },
  }),
};
