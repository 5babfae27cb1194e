// A reply that Fastify is about to serialize as JSON is serialized here instead, after every preSerialization hook and
// before every onSend hook. Fastify's own error bodies skip that step, and are converted from their JSON.

import type { FastifyReply } from 'fastify';
import { CodecError, type Conversion } from '../../codecs/index.js';
import { faultOf } from '../http/client-options.js';
import { type Exchange, exchangeOf } from './exchange.js';
import { httpError } from './http-error.js';
import { DEFAULT_TYPE, FIRST_ERROR_STATUS, type Replies, type Writer } from './replies.js';

export function isNegotiable(reply: FastifyReply, exchange: Exchange): boolean {
  return !exchange.ownType && reply.getHeader('content-type') === DEFAULT_TYPE;
}

function deliver(reply: FastifyReply, exchange: Exchange, writer: Writer, { bytes, losses }: Conversion): Buffer {
  exchange.replyLosses = losses;
  reply.type(writer.contentType);
  return bytes;
}

/** An error that the format cannot carry goes out as JSON. */
function rethrowUnlessErrorReply(error: unknown, reply: FastifyReply, { negotiator }: Replies): void {
  if (!(error instanceof CodecError) || reply.statusCode < FIRST_ERROR_STATUS) throw httpError(error, negotiator);
}

/** Throws the 406, or the 400 of a wrong option. */
function writerFor(reply: FastifyReply, replies: Replies, { choice }: Exchange): Writer {
  const fault = faultOf(choice);
  if (fault !== undefined) throw fault;
  if (choice === undefined) throw replies.negotiator.notAcceptable(reply.request.headers.accept);
  const writer = replies.writer(choice, reply);
  if (writer !== undefined) return writer;
  const { negotiatorOf, offer } = replies.route;
  const unbound = negotiatorOf(offer.formats.filter((format) => !format.schemaBound));
  return replies.writer(unbound.accept(reply.request.headers.accept), reply) as Writer;
}

export function inFormat(this: FastifyReply, value: unknown): unknown {
  const exchange = exchangeOf(this.request);
  const replies = exchange.replies as Replies;
  // A later preSerialization hook may have given the reply a type.
  if (exchange.replyLosses === undefined && !isNegotiable(this, exchange)) return replies.asJson(value, this);
  try {
    const writer = writerFor(this, replies, exchange);
    return deliver(this, exchange, writer, writer.fromValue(value));
  } catch (error) {
    rethrowUnlessErrorReply(error, this, replies);
    return replies.asJson(value, this);
  }
}

/** A BigInt that came in another format must not fail the JSON clients who read it later. */
export function asPlainJson(this: FastifyReply, value: unknown): unknown {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error;
    return inFormat.call(this, value);
  }
}

/** Undefined leaves the JSON as it is. */
export function fromJson(reply: FastifyReply, exchange: Exchange, text: string): Buffer | undefined {
  try {
    const writer = writerFor(reply, exchange.replies as Replies, exchange);
    return deliver(reply, exchange, writer, writer.fromJson(text));
  } catch (error) {
    rethrowUnlessErrorReply(error, reply, exchange.replies as Replies);
    return undefined;
  }
}
