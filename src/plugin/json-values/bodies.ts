// Turns a body into JSON before the app's parser reads it. The request then looks as if it had been sent as JSON.
import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { errorCodes, type FastifyReply, type FastifyRequest, type RequestPayload } from 'fastify';
import { CodecError, quote } from '../../../codecs/index.js';
import { BodyBuffer } from '../../http/body.js';
import { codingName, IDENTITY } from '../../http/codings.js';
import { PolywireError } from '../../http/errors.js';
import type { Choice } from '../../http/negotiator.js';
import { httpError } from '../http-error.js';
import { setRequestHeader } from '../request-headers.js';
import { JSON_TYPE } from '../route-schemas.js';
import { ALL_CODINGS, CHEAP_CODINGS, type Coding } from './body-codings.js';
import type { Exchange } from './exchange.js';

type PayloadCallback = (error: Error | null, payload?: RequestPayload) => void;

const BAD_REQUEST = 400;

/** Labels the body as JSON at once, so that `onRequest` hooks that check the type see what they would for JSON. */
export function claimBody(request: FastifyRequest, exchange: Exchange, source: Choice): void {
  exchange.bodyFormat = source;
  setRequestHeader(request, 'content-type', JSON_TYPE);
}

/** Reads a body with the checks and errors of Fastify's own reader. `declared` is NaN without a Content-Length. */
function readBody(
  payload: RequestPayload,
  declared: number,
  limit: number,
  done: (error: Error | null, bytes: Buffer) => void,
): void {
  const body = new BodyBuffer(limit, false);
  if (declared > limit) {
    done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE(), body.bytes);
    return;
  }
  // A stream's events would lose the context that earlier hooks have put in an AsyncLocalStorage.
  const context = new AsyncResource('polywire:body');
  const finish = (error: Error | null): void => {
    payload.off('data', onData).off('end', onEnd).off('error', onError);
    context.runInAsyncScope(done, undefined, error, body.bytes);
  };
  const onData = (data: Buffer | string): void => {
    const chunk = typeof data === 'string' ? Buffer.from(data) : data;
    if (Math.max(body.length + chunk.length, payload.receivedEncodedLength ?? 0) <= limit) body.append(chunk);
    else finish(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
  };
  const onEnd = (): void => {
    const isWhole = Number.isNaN(declared) || declared === (payload.receivedEncodedLength || body.length);
    finish(isWhole ? null : new errorCodes.FST_ERR_CTP_INVALID_CONTENT_LENGTH());
  };
  const onError = (error: Error & { statusCode?: number }): void => {
    if (!(Number(error.statusCode) >= BAD_REQUEST)) error.statusCode = BAD_REQUEST;
    finish(error);
  };
  payload.on('data', onData).on('end', onEnd).on('error', onError).resume();
}

function toJson(exchange: Exchange, source: Choice, bytes: Buffer): Buffer {
  if (source.optionError !== undefined) throw source.optionError;
  const { route } = exchange;
  const { engine } = route;
  try {
    const options = route.bodyOptions(source);
    const json = engine.transcode(
      bytes,
      source.format,
      engine.registry.json,
      options,
      route.bodyLimits.newBudget(bytes.length),
    );
    if (json.bytes.length > route.bodyLimit) throw new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
    exchange.bodyLosses = json.losses;
    return json.bytes;
  } catch (error) {
    // Some formats have an empty document. In the others, the app's parser decides what an empty body means.
    if (bytes.length === 0 && error instanceof CodecError) return bytes;
    throw error;
  }
}

function streamOf(bytes: Buffer): Readable {
  const stream = new Readable({ read() {} });
  stream.push(bytes);
  stream.push(null);
  return stream;
}

/** Returns the JSON in the first of `codings` that the bytes are in, or undefined if they are in none. */
async function toCompressedJson(
  exchange: Exchange,
  source: Choice,
  bytes: Buffer,
  codings: Iterable<Coding>,
): Promise<Buffer | undefined> {
  for (const coding of codings) {
    const opened = await coding.decompress(bytes, exchange.route.bodyLimit);
    if (opened !== undefined) return coding.compress(toJson(exchange, source, opened));
  }
  return undefined;
}

function undecodable(coding: string, isSupported: boolean): PolywireError {
  return isSupported
    ? new PolywireError('malformed', `The body is not valid ${coding}, which its Content-Encoding names`)
    : new PolywireError('unsupported-media-type', `The Content-Encoding ${quote(coding)} is not supported`);
}

/** Reads a body from `payload`, and calls back with a stream of its JSON. */
export function convertBody(
  reply: FastifyReply,
  exchange: Exchange,
  source: Choice,
  payload: RequestPayload,
  done: PayloadCallback,
): void {
  const { request } = reply;
  const { headers } = request;
  const { route } = exchange;
  const codingLabel = codingName(headers['content-encoding']);
  const coding = (route.hasCompressPlugin ? ALL_CODINGS : CHEAP_CODINGS).get(codingLabel);

  const fail = (error: unknown): void => done(httpError(error, route.bodies));

  function passOn(json: Buffer): void {
    setRequestHeader(request, 'content-length', String(json.length));
    setRequestHeader(request, 'transfer-encoding', undefined);
    done(null, streamOf(json));
  }

  function convertCompressed(bytes: Buffer, codings: Iterable<Coding>, otherwise: () => void): void {
    toCompressedJson(exchange, source, bytes, codings).then((json) => (json ? passOn(json) : otherwise()), fail);
  }

  function recover(bytes: Buffer, error: unknown): void {
    // If an earlier hook has replaced the stream, it may have decoded the body, and then the coding is not at fault.
    if (codingLabel !== IDENTITY)
      fail(payload === request.raw ? undecodable(codingLabel, coding !== undefined) : error);
    // With `forceRequestEncoding`, @fastify/compress opens a body that has no Content-Encoding.
    else if (route.hasCompressPlugin) convertCompressed(bytes, ALL_CODINGS.values(), () => fail(error));
    else fail(error);
  }

  /** A Content-Encoding that the bytes are not in stays on the request, and the app treats it as it does for JSON. */
  function convertPlain(bytes: Buffer): void {
    let json: Buffer;
    try {
      json = toJson(exchange, source, bytes);
    } catch (error) {
      recover(bytes, error);
      return;
    }
    passOn(json);
  }

  readBody(payload, Number(headers['content-length']), route.bodyLimit, (error, bytes) => {
    if (error !== null) {
      // The client may still be sending.
      reply.header('connection', 'close');
      done(error);
    } else if (coding === undefined) {
      convertPlain(bytes);
    } else {
      convertCompressed(bytes, [coding], () => convertPlain(bytes));
    }
  });
}
