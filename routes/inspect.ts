import {
  BOOLEAN,
  contentIn,
  conversionParameters,
  INTEGER,
  listOf,
  objectOf,
  PROBLEM,
  PROBLEMS,
  payloadIn,
  STRING,
} from './openapi/parts.js';
import { andThen, type Endpoint } from './service.js';

const COUNTS = { type: 'object', additionalProperties: INTEGER };
const NODE = { $ref: '#/components/schemas/InspectedNode' };

export const INSPECTION_SCHEMAS = {
  InspectedNode: objectOf(
    {
      kind: STRING,
      offset: INTEGER,
      length: INTEGER,
      name: STRING,
      key: NODE,
      value: STRING,
      children: listOf(NODE),
      omitted: INTEGER,
      incomplete: BOOLEAN,
    },
    ['kind', 'offset', 'length'],
  ),
  Inspection: objectOf(
    {
      format: STRING,
      reason: STRING,
      compression: STRING,
      size: INTEGER,
      tree: NODE,
      statistics: objectOf({ values: INTEGER, depth: INTEGER, counts: COUNTS, bytes: COUNTS, classes: listOf(STRING) }),
      formats: listOf(objectOf({ format: STRING, size: INTEGER, losses: COUNTS, error: PROBLEM }, ['format'])),
      error: PROBLEM,
    },
    ['size', 'formats'],
  ),
};

export const inspect: Endpoint = {
  method: 'POST',
  path: '/inspect',

  handle(exchange, service) {
    const plan = service.plan(exchange.request, 'document');
    exchange.readBody((body) => andThen(exchange.inspect(body, plan), (result) => exchange.sendResult(plan, result)));
  },

  operation: ({ engine: { registry } }) => ({
    operationId: 'inspect',
    summary: 'Explain a payload',
    parameters: conversionParameters(registry.formats),
    requestBody: payloadIn(registry.formats),
    responses: {
      200: {
        description: 'The format, a tree, statistics and the size in every format. For broken input, also `error`.',
        content: contentIn(registry.formats, { $ref: '#/components/schemas/Inspection' }),
      },
      ...PROBLEMS,
    },
  }),
};
