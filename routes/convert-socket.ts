// Each message is one document. The server sends results in binary frames, and losses and errors as JSON text frames.

import { conversionParameters, PROBLEMS } from './openapi/parts.js';
import type { Channel, Endpoint, Exchange, Plan } from './service.js';
import { RequestError } from './service.js';

async function answer(channel: Channel, exchange: Exchange, plan: Plan): Promise<void> {
  let record = 0;
  for await (const message of channel) {
    try {
      const { bytes, losses } = await exchange.convert(message, plan);
      if (Object.keys(losses).length > 0) await channel.send(JSON.stringify({ losses, record }));
      await channel.send(bytes);
    } catch (error) {
      if (exchange.signal.aborted) return;
      await channel.send(JSON.stringify({ ...exchange.report(error), record }));
    }
    record++;
  }
}

export const convertSocket: Endpoint = {
  method: 'GET',
  path: '/convert/socket',

  handle() {
    throw new RequestError('bad-request', 'This endpoint is a WebSocket. Connect to it with a WebSocket client');
  },

  upgrade(exchange, service) {
    const plan = service.plan(exchange.request, 'document');
    return (channel) => answer(channel, exchange, plan);
  },

  operation: ({ engine: { registry } }) => ({
    operationId: 'convertSocket',
    summary: 'Convert each message of a WebSocket',
    description:
      'Each message gets its result in a binary frame, or problem details in a text frame, in order. ' +
      'A text frame with `losses` comes ahead of a result that has any.',
    parameters: conversionParameters(registry.formats),
    responses: { 101: { description: 'The WebSocket is open' }, ...PROBLEMS },
  }),
};
