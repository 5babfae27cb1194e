// Turns every kind of error into problem details: https://www.rfc-editor.org/rfc/rfc9457

import { type IncomingHttpHeaders, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type Audience, CodecError, DEFAULT_LIMITS, type Engine } from '../../codecs/index.js';
import { CORE_WRITE_OPTIONS } from '../http/client-options.js';
import { PolywireError, type Problem, toPolywireError } from '../http/errors.js';
import { contentTypeOf, PROBLEM_JSON } from '../http/media-types.js';
import type { Choice } from '../http/negotiator.js';

const HEADERS_TOO_LARGE = 431;

interface Representation {
  readonly contentType: string;
  readonly bytes: Buffer;
}

/** Fastify's own errors have a status. Any other error is a bug of ours, and its message is kept out of the reply. */
export function asPolywireError(error: unknown, audience: Audience): PolywireError {
  if (error instanceof CodecError) return toPolywireError(error, audience);
  const { statusCode = 500, message = '' } = (error ?? {}) as { statusCode?: number; message?: string };
  if (statusCode >= 500)
    return new PolywireError('internal', 'The server failed. Its log has more', {}, { cause: error });
  return new PolywireError(statusCode === 415 ? 'unsupported-media-type' : 'bad-request', message.slice(0, 200));
}

/**
 * curl's `-d` corrupts a file in ways that cause these errors. It sends the same headers as `--data-binary`, so we
 * guess.
 */
export function withCurlAdvice(error: PolywireError, headers: IncomingHttpHeaders): PolywireError {
  const isBinaryError = (error.code === 'truncated' || error.code === 'malformed') && error.line === undefined;
  const mayBeCausedByCurl = isBinaryError || error.code === 'trailing-bytes' || error.code === 'undetected-format';
  if (!mayBeCausedByCurl || !headers['user-agent']?.startsWith('curl/')) return error;
  const advice = 'If you gave curl -d, use --data-binary: -d drops line ends and zero bytes';
  return new PolywireError(error.code, `${error.reason}. ${advice}`, error);
}

/** The server's own documents are not bound by the limits that an operator sets for clients' documents. */
export function represent(engine: Engine, value: unknown, { format, mediaType, options }: Choice): Representation {
  const layout = engine.resolve({ ...CORE_WRITE_OPTIONS.pick(options ?? {}), limits: DEFAULT_LIMITS });
  return { contentType: contentTypeOf(mediaType, layout), bytes: engine.encode(format, value, layout).bytes };
}

/** Encodes a problem in the format that Accept names, or as JSON if that format cannot hold it. */
export function representProblem(engine: Engine, problem: Problem, choice: Choice | undefined): Representation {
  if (choice?.named && !choice.isJson && !choice.format.schemaBound) {
    try {
      return represent(engine, problem, choice);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
    }
  }
  return { contentType: PROBLEM_JSON, bytes: Buffer.from(JSON.stringify(problem)) };
}

/** Returns the problem for input that Node could not read as a request. `code` is the code of Node's error. */
export function clientProblem(code: string | undefined): Problem {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new PolywireError('request-timeout', 'The request headers did not arrive in time').toProblem();
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    const problem = new PolywireError('bad-request', 'The request line and headers are too large').toProblem();
    return { ...problem, status: HEADERS_TOO_LARGE };
  }
  return new PolywireError('bad-request', `The request is not valid HTTP/1.1 (${code})`).toProblem();
}

/** Answers on a connection that has no reply object, and closes it. */
export function closeWithProblem(problem: Problem, socket: Duplex): void {
  const body = JSON.stringify(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
    `content-type: ${PROBLEM_JSON}`,
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ];
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}
