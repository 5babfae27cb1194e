// A reply that Fastify is about to serialize as JSON is serialized here instead, after every preSerialization hook and
// before every onSend hook. Fastify's own error bodies skip that step, and are converted from their JSON.

import type { FastifyReply } from 'fastify';
import { CodecError } from '../../codecs/index.js';
import { optionErrorOf } from '../http/client-options.js';
import { PolywireError } from '../http/errors.js';
import type { Choice } from '../http/negotiator.js';
import { httpError, replyFault } from './http-error.js';
import { DEFAULT_TYPE, FIRST_ERROR_STATUS, type Replies, type Writer } from './replies.js';
import { type RequestState, stateOf } from './request-state.js';

/** The codes that only an option can cause. */
const CAUSED_BY_OPTIONS = new Set(['invalid-option', 'nothing-selected', 'lossy']);
/** The codes with which a format refuses a value that another format may hold. */
const CAUSED_BY_FORMAT = new Set(['unrepresentable', 'cycle', 'key-collision', 'schema-mismatch']);

export function isNegotiable(reply: FastifyReply, state: RequestState): boolean {
  return !state.hasOwnContentType && reply.getHeader('content-type') === DEFAULT_TYPE;
}

/** Writes one reply, from the handler's value or from JSON text. */
class ReplyWriter {
  private readonly replies: Replies;

  constructor(
    private readonly reply: FastifyReply,
    private readonly state: RequestState,
    private readonly payload: unknown,
    private readonly isJsonText: boolean,
  ) {
    this.replies = state.replies as Replies;
  }

  write(): unknown {
    try {
      return this.inAcceptedFormat();
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      // An error reply that the format cannot represent is sent as JSON instead.
      if (this.reply.statusCode >= FIRST_ERROR_STATUS) return this.asPlainJson();
      const { negotiator } = this.replies;
      throw this.isFaultOfReply(error) ? replyFault(error, negotiator) : httpError(error, negotiator);
    }
  }

  /** Throws a 406, or a 400 for an invalid option. */
  private inAcceptedFormat(): unknown {
    const { reply, replies } = this;
    const { choice } = this.state;
    const { accept } = reply.request.headers;
    if (choice === undefined) throw replies.negotiator.notAcceptable(accept);
    const optionError = optionErrorOf(choice);
    if (optionError !== undefined) throw optionError;
    if (replies.writer(choice, reply) === undefined) return this.inFormat(replies.without(choice).accept(accept));
    try {
      return this.inFormat(choice);
    } catch (error) {
      if (choice.isJson || !(error instanceof CodecError && CAUSED_BY_FORMAT.has(error.code))) throw error;
      // Only the client's next choice is tried, so that a request cannot buy a conversion for every format.
      const next = replies.without(choice).matchAccept(accept);
      if (next === undefined || optionErrorOf(next) !== undefined) throw error;
      return this.inFormat(next);
    }
  }

  private inFormat(choice: Choice): unknown {
    const { reply, replies, state, payload } = this;
    const { exactJson } = replies.route.offer;
    // The parameters of a JSON reply apply to Fastify's own JSON, so that they cannot show more than it does.
    const startsFromJson = this.isJsonText || (choice.isJson && !exactJson && !state.hasForeignBody);
    if (startsFromJson && replies.isPlainJson(choice)) return this.asPlainJson();
    const writer = replies.writer(choice, reply) as Writer;
    const { bytes, losses } = startsFromJson
      ? writer.fromJson(this.isJsonText ? payload : writer.toJson(payload))
      : writer.fromValue(payload);
    state.replyLosses = losses;
    state.sentAs = choice;
    reply.type(writer.contentType);
    // The app's onSend hooks expect JSON as a string, and a client must not be able to change that.
    return choice.isJson && !exactJson ? bytes.toString() : bytes;
  }

  private asPlainJson(): unknown {
    const text = this.isJsonText ? this.payload : this.replies.asJson(this.payload, this.reply);
    this.state.replyLosses = {};
    this.state.sentAs = undefined;
    return text;
  }

  /** True if no other Accept header would have helped. */
  private isFaultOfReply(error: CodecError): boolean {
    if (error instanceof PolywireError || CAUSED_BY_OPTIONS.has(error.code)) return false;
    return !CAUSED_BY_FORMAT.has(error.code) || !this.fitsSomeFormat();
  }

  private fitsSomeFormat(): boolean {
    if (this.isJsonText) return true;
    try {
      this.replies.writer(this.replies.widestChoice(), this.reply)?.fromValue(this.payload);
      return true;
    } catch {
      return false;
    }
  }
}

export function serializeNegotiated(this: FastifyReply, value: unknown): unknown {
  const state = stateOf(this.request);
  // A later preSerialization hook may have set a content type.
  if (state.replyLosses === undefined && !isNegotiable(this, state))
    return (state.replies as Replies).asJson(value, this);
  return new ReplyWriter(this, state, value, false).write();
}

/** Converts a reply that is already JSON text. */
export function fromJson(reply: FastifyReply, state: RequestState, text: string): unknown {
  return new ReplyWriter(reply, state, text, true).write();
}
