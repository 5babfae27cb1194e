// What the app hands to an endpoint. src/server/ implements all of it.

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

/** Cheap work is done at once and costs no promise. */
export type Eventually<Result> = Result | Promise<Result>;

/** A fault in the request itself. The server gives it the status that belongs to its code. */
export class RequestError extends CodecError<'bad-request' | 'request-timeout' | 'unavailable'> {}

export interface Order {
  /** Undefined asks for detection. */
  readonly from: Format | undefined;
  readonly to: Format;
  /** The server's own options with those of the table laid over them. */
  readonly options: ResolvedOptions;
}

/** What the query, Content-Type and Accept of a request ask for. */
export interface Plan extends Order {
  /** How `from` came to be known, as a clause. */
  readonly reason: string;
  /** The Content-Type of the reply. */
  readonly contentType: string;
}

/** One request, from its arrival to the last byte of its reply. */
export interface Exchange {
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  /** The request body: decompressed on our own endpoints, as it came elsewhere. */
  readonly body: Readable;
  /** Aborts when the exchange is over, whether the reply went out or the client left. */
  readonly signal: AbortSignal;

  /** Reads the body within its limit, the byte budget and the deadline. Any failure, also of `use`, is answered. */
  readBody(use: (body: Buffer) => Eventually<void>): void;
  /** Counts bytes against the budget until they are released or the exchange is over. Throws the 503. */
  hold(bytes: number): void;
  release(bytes: number): void;
  /** Calls `onIdle` if no byte moves on the connection, in either direction, for the idle timeout. */
  watchIdle(onIdle: () => void): void;

  /**
   * Converts at once or in a worker, whichever is fair, and counts it in the metrics. A large `body` moves to the
   * worker and is empty afterwards, unless `keepBody` is set.
   */
  convert(body: Buffer, order: Order, keepBody?: boolean): Eventually<Conversion>;
  /** The inspection of `body`, in the format `plan.to`. */
  inspect(body: Buffer, plan: Plan): Eventually<Conversion>;
  /**
   * Converts the body record by record, reading no further ahead than `write` takes the output. A bad record is thrown
   * after all before it are written. Gives the losses.
   */
  convertSequence(order: Order & { from: Format }, write: (bytes: Buffer) => Promise<void>): Promise<Losses>;

  /** Sends a whole reply, compressed if that is asked for and worth it. Throws the 503 if there is no room for it. */
  send(contentType: string, bytes: Buffer, losses?: Losses): void;
  /** As `send`, but quicker, for a 200 that has no headers of its own. */
  sendResult(plan: Plan, result: Conversion): void;
  /** Sends a value in the format that Accept asks for. */
  sendValue(value: unknown): void;
  /** Answers with problem details in the negotiated format, or cuts the connection if a reply has begun. */
  fail(error: unknown): void;
  /** Logs and counts a failure, for an endpoint that tells the client in its own way. Returns problem details. */
  report(error: unknown): object;
  /** Drops the rest of the body, for a bounded time, so that a client that sends before it reads gets to read. */
  discardBody(then?: () => void): void;
}

export interface Service {
  readonly engine: Engine;
  /** What the paths of our endpoints start with: nothing, or `/_polywire`. */
  readonly prefix: string;
  readonly endpoints: readonly Endpoint[];
  readonly errorCodes: readonly string[];
  readonly needsToken: boolean;
  /** Aborts when the server begins to shut down. */
  readonly draining: AbortSignal;
  /** Throws a 400, 406 or 415. A sequence's target defaults to NDJSON, and otherwise the target to JSON. */
  plan(request: FastifyRequest, kind: 'document' | 'sequence'): Plan;
  /** The metrics of all workers, in the Prometheus text format. */
  metrics(): Promise<string>;
}

/** The messages of a WebSocket, in order. Nothing more is read while one is being dealt with. */
export interface Channel extends AsyncIterable<Buffer> {
  /** Bytes go in a binary frame, a string in a text frame. Resolves once it is sent, or the client is gone. */
  send(message: Buffer | string): Promise<void>;
}

export interface Endpoint {
  readonly method: 'GET' | 'POST';
  /** Without the prefix. */
  readonly path: string;
  /** Needs no token. */
  readonly open?: boolean;
  /** Its OpenAPI operation. An endpoint without one, such as an asset, is left out of the document. */
  readonly operation?: (service: Service) => object;
  /** Answers through `exchange`, or its `reply`. What it throws becomes problem details. */
  handle(exchange: Exchange, service: Service): Eventually<void>;
  /** For a WebSocket: checks the handshake, and gives what to do with it once it is open. */
  upgrade?(exchange: Exchange, service: Service): (channel: Channel) => Promise<void>;
}

/** Goes on with a result that may or may not be there yet. */
export function andThen<Result, Next>(result: Eventually<Result>, next: (result: Result) => Next): Eventually<Next> {
  return result instanceof Promise ? result.then(next) : next(result);
}
