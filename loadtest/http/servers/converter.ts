// The peer of POST /convert: Fastify, JSON.parse and msgpackr, with no log, no negotiation and no check for __proto__.
import Fastify from 'fastify';
import { msgpackr, parseJson } from '../../support/peers.js';
import { listen } from './listen.js';

const app = Fastify({ bodyLimit: 32 * 2 ** 20 });
app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
app.post<{ Body: Buffer }>('/convert', (request, reply) => {
  reply.type('application/msgpack').send(msgpackr.pack(parseJson(request.body)));
});
await listen(app);
