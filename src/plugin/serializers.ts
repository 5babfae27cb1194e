// A reply that Fastify is about to serialize as JSON is serialized here instead, after every preSerialization hook and
// before every onSend hook. Fastify's own error bodies skip that step, and are converted from their JSON.

import type { FastifyReply } from 'fastify';
import { CodecError, type Conversion } from '../../codecs/index.js';
import { optionErrorOf } from '../http/client-options.js';
import { httpError } from './http-error.js';
import { DEFAULT_TYPE, FIRST_ERROR_STATUS, type Replies, type Writer } from './replies.js';
import { type RequestState, stateOf } from './request-state.js';

export function isNegotiable(reply: FastifyReply, state: RequestState): boolean {
  return !state.hasOwnContentType && reply.getHeader('content-type') === DEFAULT_TYPE;
}

function deliver(reply: FastifyReply, state: RequestState, writer: Writer, { bytes, losses }: Conversion): Buffer {
  state.replyLosses = losses;
  reply.type(writer.contentType);
  return bytes;
}

/** An error reply that the format cannot represent is sent as JSON instead. */
function rethrowUnlessErrorReply(error: unknown, reply: FastifyReply, { negotiator }: Replies): void {
  if (!(error instanceof CodecError) || reply.statusCode < FIRST_ERROR_STATUS) throw httpError(error, negotiator);
}

/** Throws a 406, or a 400 for an invalid option. */
function writerFor(reply: FastifyReply, replies: Replies, { choice }: RequestState): Writer {
  const optionError = optionErrorOf(choice);
  if (optionError !== undefined) throw optionError;
  if (choice === undefined) throw replies.negotiator.notAcceptable(reply.request.headers.accept);
  const writer = replies.writer(choice, reply);
  if (writer !== undefined) return writer;
  const { negotiatorOf, offer } = replies.route;
  const unbound = negotiatorOf(offer.formats.filter((format) => !format.schemaBound));
  return replies.writer(unbound.accept(reply.request.headers.accept), reply) as Writer;
}

export function serializeNegotiated(this: FastifyReply, value: unknown): unknown {
  const state = stateOf(this.request);
  const replies = state.replies as Replies;
  // A later preSerialization hook may have set a content type.
  if (state.replyLosses === undefined && !isNegotiable(this, state)) return replies.asJson(value, this);
  try {
    const writer = writerFor(this, replies, state);
    return deliver(this, state, writer, writer.fromValue(value));
  } catch (error) {
    rethrowUnlessErrorReply(error, this, replies);
    return replies.asJson(value, this);
  }
}

/** Falls back to our JSON writer for a BigInt: one that was received in another format must not break JSON replies. */
export function serializePlainJson(this: FastifyReply, value: unknown): unknown {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error;
    return serializeNegotiated.call(this, value);
  }
}

/** Converts a reply that is already JSON text. Returns undefined if it should be sent unchanged. */
export function fromJson(reply: FastifyReply, state: RequestState, text: string): Buffer | undefined {
  try {
    const writer = writerFor(reply, state.replies as Replies, state);
    return deliver(reply, state, writer, writer.fromJson(text));
  } catch (error) {
    rethrowUnlessErrorReply(error, reply, state.replies as Replies);
    return undefined;
  }
}
