import { CodecError, DEFAULT_LIMITS, type Engine, type Format, GzipWriter } from '../codecs/index.js';
import { contentIn, conversionParameters, LOSS_HEADER, PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint, Exchange } from './service.js';
import { RequestError } from './service.js';
import { StreamReply } from './stream-reply.js';

function sequenceFormats({ registry }: Engine): Format[] {
  return registry.formats.filter(({ sequence }) => sequence !== undefined);
}

function problemRecord(engine: Engine, to: Format, problem: object): Buffer {
  return engine.encode(to, [{ $problem: problem }], engine.resolve({ sequence: true, limits: DEFAULT_LIMITS })).bytes;
}

/**
 * Rejects at the first idle timeout. A second one, as when the client does not read the error either, closes the
 * connection.
 */
function rejectWhenIdle(exchange: Exchange): Promise<never> {
  const { raw } = exchange.reply;
  let wasIdle = false;
  return new Promise((_resolve, reject) =>
    exchange.watchIdle(() => {
      if (wasIdle || raw.writableEnded) raw.destroy();
      wasIdle = true;
      const reason = raw.writableNeedDrain
        ? 'The reply was not read. A client must read the reply while it sends the stream'
        : 'The stream was silent for longer than the idle timeout';
      reject(new RequestError('request-timeout', reason));
    }),
  );
}

export const convertStream: Endpoint = {
  method: 'POST',
  path: '/convert/stream',

  async handle(exchange, service) {
    const { engine } = service;
    if (exchange.request.raw.httpVersion === '1.0') {
      const reason = 'A stream needs HTTP/1.1, as HTTP/1.0 cannot tell a failed reply from a finished one';
      throw new RequestError('bad-request', `${reason}. Behind nginx, set proxy_http_version 1.1`);
    }
    const { from, to, options, contentType } = service.plan(exchange.request, 'sequence');
    if (from === undefined) {
      const reason = 'The format of a stream is not detected, and no Content-Type names it';
      throw new CodecError('undetected-format', reason, {}, { advice: [{ action: 'name-format' }] });
    }
    const reply = new StreamReply(exchange, contentType);
    const compressor = options.compress && new GzipWriter();
    const write = async (bytes: Buffer): Promise<void> =>
      reply.write(compressor ? await compressor.addAsync(bytes) : bytes);
    try {
      const losses = await Promise.race([
        exchange.convertSequence({ from, to, options }, write),
        rejectWhenIdle(exchange),
      ]);
      reply.finish(losses, compressor?.end());
    } catch (error) {
      reply.close();
      if (!reply.hasBegun || exchange.signal.aborted || exchange.reply.raw.socket?.destroyed) throw error;
      const problem = exchange.report(error);
      const record = problemRecord(engine, to, problem);
      reply.abort(problem, compressor?.add(record) ?? record);
    }
  },

  operation: ({ engine }) => ({
    operationId: 'convertStream',
    summary: 'Convert a sequence, record by record',
    description:
      'Limits apply to each record. Read the reply while sending. A stream that fails after its status was sent ends ' +
      'with a `$problem` record and a broken connection, or under `TE: trailers` with the trailer Polywire-Error.',
    parameters: conversionParameters(
      sequenceFormats(engine),
      ({ inStreams }) => inStreams !== 'refused' && inStreams !== 'implied',
    ),
    requestBody: { content: contentIn(sequenceFormats(engine)) },
    responses: {
      200: {
        description: 'The records in the target format. The two Polywire fields are trailers.',
        headers: {
          'Polywire-Loss': LOSS_HEADER,
          'Polywire-Error': { description: 'Problem details as JSON, if the stream failed', schema: STRING },
        },
        content: contentIn(sequenceFormats(engine)),
      },
      ...PROBLEMS,
    },
  }),
};
