// Converts the JSON that the app has finished with, and corrects the headers that describe it.
import type { FastifyReply } from 'fastify';
import { CodecError, type Conversion, type Engine, type Format, type ResolvedOptions } from '../../../codecs/index.js';
import { BODY_DEPENDENT_HEADERS } from '../../http/body.js';
import { codingName, IDENTITY } from '../../http/codings.js';
import { lossHeader } from '../../http/loss-header.js';
import { contentTypeOf } from '../../http/media-types.js';
import type { Choice, Negotiator } from '../../http/negotiator.js';
import { mergeVary } from '../../http/vary.js';
import { restoreConditions, tagRepresentation } from '../entity-tags.js';
import { httpError } from '../http-error.js';
import { DEFAULT_TYPE, FIRST_ERROR_STATUS } from '../replies.js';
import { writeBounded } from '../reply-limits.js';
import { setRequestHeader } from '../request-headers.js';
import { borrowBytes } from './borrowed-bytes.js';
import type { Exchange } from './exchange.js';
import { markLargeFloats } from './large-floats.js';
import type { JsonRoute } from './route.js';

const NO_CONTENT = 204;
const NOT_MODIFIED = 304;
/** The errors of an option such as `strict` or `select`. After any other, the client gets the app's JSON. */
const REFUSALS: readonly string[] = ['lossy', 'nothing-selected', 'invalid-option'];

/** True for a reply of a JSON type, and for a 304 that may stand for one. `negotiator` is any that offers JSON. */
export function isJsonReply(reply: FastifyReply, negotiator: Negotiator): boolean {
  const type = reply.getHeader('content-type');
  if (type === DEFAULT_TYPE) return true;
  if (type === undefined) return reply.raw.statusCode === NOT_MODIFIED;
  return negotiator.matchContentType(String(type))?.isJson === true;
}

export function addVary(reply: FastifyReply): void {
  reply.header('vary', mergeVary(reply.getHeader('vary')));
}

function isBuffered(payload: unknown): payload is string | Buffer {
  return typeof payload === 'string' || payload instanceof Buffer;
}

/**
 * Prepares for the app's `onSend` hooks. A compressed reply could not be converted, so until it is, the request accepts
 * no compression.
 */
export function beginReply(reply: FastifyReply, exchange: Exchange, payload: unknown): void {
  exchange.isReplyFinished = false;
  exchange.hasOwnTag = false;
  if (exchange.target === undefined) return;
  const { request } = reply;
  if (!isJsonReply(reply, exchange.route.replies) || (payload instanceof Object && !isBuffered(payload))) {
    // The reply keeps the app's own tag, which a hook such as @fastify/etag may compare with the client's.
    exchange.hasOwnTag = true;
    restoreConditions(request, exchange.conditions);
    return;
  }
  const acceptEncoding = request.headers['accept-encoding'];
  if (acceptEncoding === undefined || exchange.allowCompression !== undefined) return;
  setRequestHeader(request, 'accept-encoding', IDENTITY);
  exchange.allowCompression = () => {
    setRequestHeader(request, 'accept-encoding', acceptEncoding);
    exchange.allowCompression = undefined;
  };
}

function transcode(engine: Engine, json: string | Buffer, format: Format, options: ResolvedOptions): Conversion {
  try {
    return engine.transcode(borrowBytes(json), engine.registry.json, format, options);
  } catch (error) {
    if (!(error instanceof CodecError) || error.code !== 'unrepresentable') throw error;
    const marked = markLargeFloats(json.toString(), format);
    return engine.transcode(borrowBytes(marked), engine.registry.json, format, options);
  }
}

/** Returns undefined if the payload is not valid JSON, or if the format cannot hold it. */
function convert(
  { engine, replies }: JsonRoute,
  payload: string | Buffer,
  { format, optionError }: Choice,
  options: ResolvedOptions,
  isError: boolean,
): Conversion | undefined {
  try {
    if (optionError !== undefined && !isError) throw optionError;
    return writeBounded(engine, format, options, (to, within) => transcode(engine, payload, to, within));
  } catch (error) {
    if (error instanceof CodecError && (isError || !REFUSALS.includes(error.code))) return undefined;
    throw httpError(error, replies);
  }
}

function describeRepresentation(reply: FastifyReply, target: Choice, options: ResolvedOptions): void {
  for (const name of BODY_DEPENDENT_HEADERS) {
    // An early Fastify 5 does not remove a header from Node's response.
    if (reply.hasHeader(name)) reply.removeHeader(name).raw.removeHeader(name);
  }
  reply.header('content-type', contentTypeOf(target.mediaType, options));
  tagRepresentation(reply, target);
}

/** False for a part of the JSON text, and for JSON that the app has compressed itself. */
function isWholeText(reply: FastifyReply): boolean {
  return !reply.hasHeader('content-range') && codingName(reply.getHeader('content-encoding')?.toString()) === IDENTITY;
}

function convertJsonReply(
  reply: FastifyReply,
  route: JsonRoute,
  target: Choice,
  payload: unknown,
): Conversion | undefined {
  const status = reply.raw.statusCode;
  if (status === NO_CONTENT || !isWholeText(reply)) return undefined;
  const options = route.replyOptions(target, status);
  if (status === NOT_MODIFIED) {
    // A cache updates the headers of its stored reply from those of a 304.
    if (reply.hasHeader('content-type')) describeRepresentation(reply, target, options);
    else tagRepresentation(reply, target);
  } else if (isBuffered(payload)) {
    const conversion = convert(route, payload, target, options, status >= FIRST_ERROR_STATUS);
    if (conversion !== undefined) describeRepresentation(reply, target, options);
    return conversion;
  } else if (!payload && reply.request.method === 'HEAD') {
    describeRepresentation(reply, target, options);
  }
  return undefined;
}

/** Returns the converted payload, or undefined to send it as it is. Throws if an option refuses the reply. */
export function finishReply(reply: FastifyReply, exchange: Exchange, payload: unknown): Buffer | undefined {
  const { route, target } = exchange;
  exchange.isReplyFinished = true;
  exchange.allowCompression?.();
  let conversion: Conversion | undefined;
  if (isJsonReply(reply, route.replies)) {
    addVary(reply);
    const validatesOwnTag = exchange.hasOwnTag && reply.raw.statusCode === NOT_MODIFIED;
    if (target !== undefined && !validatesOwnTag) conversion = convertJsonReply(reply, route, target, payload);
  }
  const losses = lossHeader(exchange.bodyLosses, conversion?.losses);
  if (losses !== '') reply.header('polywire-loss', losses);
  return conversion?.bytes;
}
