import { contentIn, conversionParameters, LOSS_HEADER, PROBLEMS, payloadIn } from './openapi/parts.js';
import { andThen, type Endpoint } from './service.js';

export const convert: Endpoint = {
  method: 'POST',
  path: '/convert',

  handle(exchange, service) {
    const plan = service.plan(exchange.request, 'document');
    exchange.readBody((body) => andThen(exchange.convert(body, plan), (result) => exchange.sendResult(plan, result)));
  },

  operation: ({ engine: { registry } }) => ({
    operationId: 'convert',
    summary: 'Convert one document',
    parameters: conversionParameters(registry.formats),
    requestBody: payloadIn(registry.formats),
    responses: {
      200: {
        description: 'The document in the target format, as text under `output`, or as gzip under `compress`',
        headers: { 'Polywire-Loss': LOSS_HEADER },
        content: { ...contentIn(registry.formats), 'text/plain': {}, 'application/gzip': {} },
      },
      ...PROBLEMS,
    },
  }),
};
