import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { JSON_TYPE } from './route-schemas.js';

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
  hasParser(contentType: string): boolean;
  /** The type of every parser that was added and not removed, even if a later one has replaced it. */
  readonly parserList: readonly string[];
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
  /** `limit` is the route's own `bodyLimit`. */
  readonly _parserOptions: { readonly limit: number | null };
  contentTypeParser: BodyParsers;
  preValidation: unknown[] | null;
  onSend: unknown[] | null;
}

interface SchemaController {
  readonly parent?: SchemaController;
  readonly isCustomSerializerCompiler: boolean;
  getSerializerBuilder(): unknown;
}

type SymbolKeyed<Value> = Record<symbol, Value>;

function findKey(container: object, description: string): symbol | undefined {
  for (let object: object | null = container; object !== null; object = Object.getPrototypeOf(object)) {
    const key = Object.getOwnPropertySymbols(object).find((symbol) => symbol.description === description);
    if (key !== undefined) return key;
  }
  return undefined;
}

function keyOf(container: object, description: string): symbol {
  const key = findKey(container, description);
  if (key === undefined) throw new Error(`polywire does not support this version of Fastify: it lacks ${description}`);
  return key;
}

function privateValue<Value>(container: object, description: string): Value {
  return (container as SymbolKeyed<Value>)[keyOf(container, description)];
}

/**
 * Looks up Fastify's private symbols when the plugin is registered, so that an unsupported Fastify fails at startup.
 */
export class Internals {
  private readonly contextKey: symbol;
  private readonly serializerKey: symbol;

  constructor(app: FastifyInstance) {
    const reply = new (privateValue<new () => object>(app, 'fastify.Reply'))();
    this.contextKey = keyOf(reply, 'fastify.context');
    this.serializerKey = keyOf(reply, 'fastify.reply.serializer');
  }

  contextOf(request: FastifyRequest): RouteContext {
    return (request as unknown as SymbolKeyed<RouteContext>)[this.contextKey];
  }

  /** Returns the function that was passed to `reply.serializer()`. */
  serializerOf(reply: FastifyReply): Serializer | null {
    return (reply as unknown as SymbolKeyed<Serializer | null>)[this.serializerKey];
  }
}

/** Returns the function that was passed to `setReplySerializer()`. */
export function replySerializerOf(context: RouteContext): ((payload: unknown, status: number) => unknown) | undefined {
  return (
    privateValue<((payload: unknown, status: number) => unknown) | null>(context, 'fastify.replySerializerDefault') ??
    undefined
  );
}

/** True if the route's response schemas are compiled by Fastify's own fast-json-stringify. */
export function hasDefaultSerializers(context: RouteContext): boolean {
  const controller = privateValue<SchemaController>(context.server, 'fastify.schemaController');
  // `setSchemaController` does not set the flag, but it gives a controller another builder than its parent has.
  let first = controller;
  while (first.parent !== undefined && !first.isCustomSerializerCompiler) first = first.parent;
  const isCustom =
    first.isCustomSerializerCompiler || first.getSerializerBuilder() !== controller.getSerializerBuilder();
  return !context.serializerCompiler && !isCustom;
}

/** True if the app has removed Fastify's JSON parser, whether or not it has then added its own. */
export function hasRemovedJsonParser(parsers: BodyParsers): boolean {
  const entries = parsers.parserList.filter((type) => type === JSON_TYPE).length;
  return !parsers.hasParser(JSON_TYPE) || (parsers.existingParser(JSON_TYPE) && entries < 2);
}

/**
 * Adds a hook after all of a route's own, which `addHook` cannot do. The list must exist. It is changed in place, so the
 * hook runs even for a request that is going through the list now.
 */
export function runLast(context: RouteContext, name: 'preValidation' | 'onSend', hook: unknown): void {
  const hooks = context[name] as unknown[];
  if (hooks[hooks.length - 1] !== hook) hooks.push(hook);
}

export type BodyValidators = Validator | Record<string, Validator>;

/** Replaces the route's body validator, or its validators by media type, if it has any. */
export function replaceBodyValidators(context: RouteContext, replace: (own: BodyValidators) => BodyValidators): void {
  if (context.schema?.body === undefined || context.config.url === undefined) return;
  const slots = context as unknown as SymbolKeyed<BodyValidators>;
  const key = keyOf(context, 'body-schema');
  slots[key] = replace(slots[key]);
}
