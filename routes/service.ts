// The interfaces between an endpoint and the server. src/server/ implements them.

import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  CodecError,
  type Conversion,
  type Engine,
  type Format,
  type Losses,
  type ResolvedOptions,
} from '../codecs/index.js';

/** Cheap work returns its result synchronously, which saves a promise. */
export type MaybePromise<Result> = Result | Promise<Result>;

/** An error in the request itself. The server replies with the status that belongs to its code. */
export class RequestError extends CodecError<'bad-request' | 'request-timeout' | 'unavailable'> {}

/** The source format, target format and options of one conversion. */
export interface ConversionRequest {
  /** Undefined if the format is to be detected. */
  readonly from: Format | undefined;
  readonly to: Format;
  /** The server's default options, overridden by those of the request. */
  readonly options: ResolvedOptions;
  /**
   * The body is a user's own input, which may be compressed or mislabelled. The proxy does not set this, because it must
   * take a body for exactly what its headers say.
   */
  readonly opensInput?: boolean;
}

/** What the query, Content-Type and Accept of a request ask for. */
export interface Plan extends ConversionRequest {
  /** Why `from` was chosen, as a clause for the inspector, such as "the Content-Type says so". */
  readonly reason: string;
  /** The Content-Type of the reply. */
  readonly contentType: string;
}

/** One request, from its arrival to the last byte of its reply. */
export interface Exchange {
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  /** The request body. It is decompressed on our own endpoints, and unchanged elsewhere. */
  readonly body: Readable;
  /** Aborts when the exchange is over, whether the reply was sent or the client disconnected. */
  readonly signal: AbortSignal;

  /**
   * Reads the body within the size limit, the limit on bytes in flight and the deadline. Any error, including one from
   * `use`, is sent to the client.
   */
  readBody(use: (body: Buffer) => MaybePromise<void>): void;
  /** Counts bytes as in flight until they are released or the exchange is over. Throws a 503 if there is no room. */
  reserve(bytes: number): void;
  /** As `reserve`, for the bytes of a result that already exists. */
  reserveResult(bytes: number): void;
  release(bytes: number): void;
  /** Calls `onIdle` if no byte moves on the connection, in either direction, for the idle timeout. */
  watchIdle(onIdle: () => void): void;

  /**
   * Converts on the event loop if that is cheap, otherwise in a worker, and records the metrics. A large `body` is
   * transferred to the worker and is empty afterwards, unless `keepBody` is set.
   */
  convert(body: Buffer, conversionRequest: ConversionRequest, keepBody?: boolean): MaybePromise<Conversion>;
  /** Returns the inspection of `body`, in the format `plan.to`. */
  inspect(body: Buffer, plan: Plan): MaybePromise<Conversion>;
  /** Returns the bytes that the offsets of an inspection refer to: `body`, decoded and decompressed. */
  unwrap(body: Buffer, plan: Plan): MaybePromise<Conversion>;
  /**
   * Converts the body record by record, and reads only as fast as `write` accepts the output. The error for a bad
   * record is thrown after all earlier records are written. Returns the losses.
   */
  convertSequence(
    conversionRequest: ConversionRequest & { from: Format },
    write: (bytes: Buffer) => Promise<void>,
  ): Promise<Losses>;

  /**
   * Sends a whole reply, compressed if the client accepts that and it is worthwhile. Throws a 503 if there is no room.
   */
  send(contentType: string, bytes: Buffer, losses?: Losses): void;
  /** A faster `send`, for a 200 that has no headers of its own. */
  sendResult(plan: Plan, result: Conversion): void;
  /** Sends a value in the format that Accept asks for. */
  sendValue(value: unknown): void;
  /** Replies with problem details in the negotiated format, or closes the connection if a reply has begun. */
  fail(error: unknown): void;
  /** Logs and counts a failure, for an endpoint that tells the client in its own way. Returns problem details. */
  report(error: unknown): object;
  /**
   * Reads and drops the rest of the body, for a limited time, so that a client that sends before it reads gets the
   * reply.
   */
  discardBody(then?: () => void): void;
}

export interface Service {
  readonly engine: Engine;
  /** The path prefix of our endpoints: empty, or `/_polywire`. */
  readonly prefix: string;
  readonly endpoints: readonly Endpoint[];
  readonly errorCodes: readonly string[];
  readonly needsToken: boolean;
  /** Aborts when the server begins to shut down. */
  readonly draining: AbortSignal;
  /** Throws a 400, 406 or 415. The default target is NDJSON for a sequence, and JSON for a document. */
  plan(request: FastifyRequest, kind: 'document' | 'sequence'): Plan;
  /** Returns the metrics of all workers, in the Prometheus text format. */
  metrics(): Promise<string>;
}

/** The messages of a WebSocket, in order. Reading pauses while a message is being handled. */
export interface Channel extends AsyncIterable<Buffer> {
  /** Bytes go in a binary frame, a string in a text frame. Resolves once it is sent, or the client is gone. */
  send(message: Buffer | string): Promise<void>;
}

export interface Endpoint {
  readonly method: 'GET' | 'POST';
  /** The path, without the prefix. */
  readonly path: string;
  /** The endpoint needs no token. */
  readonly open?: boolean;
  /**
   * Returns the endpoint's OpenAPI operation. An endpoint without one, such as an asset, is left out of the document.
   */
  readonly operation?: (service: Service) => object;
  /** Replies through `exchange` or `exchange.reply`. An error that it throws is sent as problem details. */
  handle(exchange: Exchange, service: Service): MaybePromise<void>;
  /** For a WebSocket: validates the handshake, and returns the function that serves the open channel. */
  upgrade?(exchange: Exchange, service: Service): (channel: Channel) => Promise<void>;
}

/** Calls `next` with the result: synchronously, unless the result is a promise. */
export function andThen<Result, Next>(
  result: MaybePromise<Result>,
  next: (result: Result) => Next,
): MaybePromise<Next> {
  return result instanceof Promise ? result.then(next) : next(result);
}
