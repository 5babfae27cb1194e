import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from 'fastify';

export type Serializer = (payload: unknown) => unknown;

export interface BodyParser {
  readonly asString: boolean;
  readonly asBuffer: boolean;
  readonly bodyLimit: number;
  readonly fn: (request: FastifyRequest, body: never, done: (error: Error | null, body?: unknown) => void) => void;
}

export interface BodyParsers {
  getParser(contentType: string): BodyParser | undefined;
  /** True if the app has added a parser for this type, or replaced Fastify's. */
  existingParser(contentType: string): boolean;
}

export interface Validator {
  (data: unknown, place?: { parentData?: unknown }): unknown;
  /** Only Ajv's validators have this. */
  readonly schemaEnv?: unknown;
}

/** Fastify's record of one route, or of one not-found handler. */
export interface RouteContext {
  readonly server: FastifyInstance;
  readonly schema: FastifySchema | undefined;
  readonly config: { readonly url?: string; readonly polywire?: unknown };
  readonly serializerCompiler: unknown;
  contentTypeParser: BodyParsers;
}

type Hidden<Value> = Record<symbol, Value>;

function findKey(holder: object, description: string): symbol | undefined {
  for (let object: object | null = holder; object !== null; object = Object.getPrototypeOf(object)) {
    const key = Object.getOwnPropertySymbols(object).find((symbol) => symbol.description === description);
    if (key !== undefined) return key;
  }
  return undefined;
}

function keyOf(holder: object, description: string): symbol {
  const key = findKey(holder, description);
  if (key === undefined) throw new Error(`polywire does not support this version of Fastify: it lacks ${description}`);
  return key;
}

function hidden<Value>(holder: object, description: string): Value {
  return (holder as Hidden<Value>)[keyOf(holder, description)];
}

/** Looks its keys up when the plugin is registered, so that a Fastify without them fails at start. */
export class Internals {
  private readonly contextKey: symbol;
  private readonly serializerKey: symbol;

  constructor(app: FastifyInstance) {
    const reply = new (hidden<new () => object>(app, 'fastify.Reply'))();
    this.contextKey = keyOf(reply, 'fastify.context');
    this.serializerKey = keyOf(reply, 'fastify.reply.serializer');
  }

  contextOf(request: FastifyRequest): RouteContext {
    return (request as unknown as Hidden<RouteContext>)[this.contextKey];
  }

  /** What `reply.serializer()` was given. */
  serializerOf(reply: FastifyReply): Serializer | null {
    return (reply as unknown as Hidden<Serializer | null>)[this.serializerKey];
  }
}

/** What `setReplySerializer()` was given. */
export function replySerializerOf(context: RouteContext): ((payload: unknown, status: number) => unknown) | undefined {
  return (
    hidden<((payload: unknown, status: number) => unknown) | null>(context, 'fastify.replySerializerDefault') ??
    undefined
  );
}

/** True if the route's response schemas are compiled by Fastify's own fast-json-stringify. */
export function hasStockSerializers(context: RouteContext): boolean {
  const controller = hidden<{ isCustomSerializerCompiler?: boolean }>(context.server, 'fastify.schemaController');
  return !context.serializerCompiler && controller.isCustomSerializerCompiler === false;
}

type BodyValidators = Validator | Record<string, Validator>;

/** Replaces the route's body validator, or its validators by media type, if it has any. */
export function replaceBodyValidators(context: RouteContext, replace: (own: BodyValidators) => BodyValidators): void {
  if (context.schema?.body === undefined || context.config.url === undefined) return;
  const slots = context as unknown as Hidden<BodyValidators>;
  const key = keyOf(context, 'body-schema');
  slots[key] = replace(slots[key]);
}
