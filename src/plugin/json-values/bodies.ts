// Turns a body into JSON before the app's parser reads it. The request then looks as if it had been sent as JSON.
import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { errorCodes, type FastifyReply, type FastifyRequest, type RequestPayload } from 'fastify';
import { CodecError } from '../../../codecs/index.js';
import { BodyBuffer } from '../../http/body.js';
import { codingName, IDENTITY } from '../../http/codings.js';
import type { Choice } from '../../http/negotiator.js';
import { httpError } from '../http-error.js';
import { JSON_TYPE } from '../route-schemas.js';
import type { Exchange, PendingBody } from './exchange.js';

export type PayloadCallback = (error: Error | null, payload?: RequestPayload) => void;

const BAD_REQUEST = 400;

/** Labels the body as JSON at once, so that `onRequest` hooks that check the type see what they would for JSON. */
export function claimBody({ raw: { headers } }: FastifyRequest, exchange: Exchange, source: Choice): void {
  exchange.pendingBody = { source, contentType: headers['content-type'] as string };
  headers['content-type'] = JSON_TYPE;
}

/** True if the body has a Content-Encoding, and no hook has replaced its stream yet. */
export function isStillEncoded({ raw }: FastifyRequest, payload: RequestPayload): boolean {
  return payload === raw && codingName(raw.headers['content-encoding']) !== IDENTITY;
}

/** Gives a body its own type back. The app then refuses it, or passes it on, as it would without the plugin. */
export function releaseBody({ raw: { headers } }: FastifyRequest, exchange: Exchange): void {
  headers['content-type'] = exchange.pendingBody?.contentType;
  exchange.pendingBody = undefined;
}

/** Reads a body with the checks and errors of Fastify's own reader. `declared` is NaN without a Content-Length. */
function readBody(
  payload: RequestPayload,
  declared: number,
  limit: number,
  done: (error: Error | null, bytes?: Buffer) => void,
): void {
  if (declared > limit) {
    done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
    return;
  }
  const body = new BodyBuffer(limit, false);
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

/** Reads the pending body from `payload`, and calls back with a stream of its JSON. */
export function convertBody(
  reply: FastifyReply,
  exchange: Exchange,
  payload: RequestPayload,
  done: PayloadCallback,
): void {
  const { headers } = reply.request.raw;
  const { source } = exchange.pendingBody as PendingBody;
  exchange.pendingBody = undefined;
  readBody(payload, Number(headers['content-length']), exchange.route.bodyLimit, (readError, bytes) => {
    if (readError !== null) {
      // The client may still be sending.
      reply.header('connection', 'close');
      return done(readError);
    }
    let json: Buffer;
    try {
      json = toJson(exchange, source, bytes as Buffer);
    } catch (error) {
      return done(httpError(error, exchange.route.bodies));
    }
    headers['content-length'] = String(json.length);
    delete headers['transfer-encoding'];
    delete headers['content-encoding'];
    done(null, streamOf(json));
  });
}
