import type { FastifyReply } from 'fastify';
import type { Conversion, Format, ResolvedOptions } from '../../codecs/index.js';
import { needsJsonReencoding } from '../http/client-options.js';
import { contentTypeOf, parseMediaType } from '../http/media-types.js';
import type { Choice, Negotiator } from '../http/negotiator.js';
import { isBigIntError, stringifyExact } from './exact-stringify.js';
import { hasDefaultSerializers, replySerializerOf, type Serializer } from './internals.js';
import { writeBounded } from './reply-limits.js';
import { resolveReplyOptions } from './reply-options.js';
import { compileFilter } from './response-filter.js';
import type { Route } from './route.js';
import {
  canUse,
  contentKey,
  contentOf,
  formatsFor,
  JSON_TYPE,
  responsesOf,
  schemaFor,
  statusKey,
  successesOf,
} from './route-schemas.js';
import { isKeywords, type Keywords, typesOf } from './schema-keywords.js';
import type { Filter } from './through-json.js';

/** How to write the replies of one route that have one status, for one Accept header. */
export interface Writer {
  readonly contentType: string;
  readonly fromValue: (value: unknown) => Conversion;
  /** Serializes the value as Fastify would for a JSON client. */
  readonly toJson: Serializer;
  readonly fromJson: (text: unknown) => Conversion;
}

/** The content type that Fastify sets on a value that it serializes. */
export const DEFAULT_TYPE = 'application/json; charset=utf-8';
export const FIRST_ERROR_STATUS = 400;

/** True if only a serialized value can match the schema, and a raw string or buffer cannot. */
function describesData(schema: unknown): boolean {
  if (!isKeywords(schema) || contentOf(schema) !== undefined) return false;
  const types = typesOf(schema);
  return types.includes('object') || types.includes('array') || schema.$ref !== undefined;
}

/** Writes the replies of one route. */
export class Replies {
  readonly negotiator: Negotiator;
  /** The route declares that it replies with data, so a 406 can be sent before its handler runs. */
  readonly alwaysNegotiates: boolean;
  /** The route has no response schema and no reply serializer, so Fastify would use JSON.stringify. */
  readonly usesJsonStringify: boolean;
  private readonly responses: ReadonlyMap<string, unknown>;
  private readonly writers = new WeakMap<Choice, Map<number, Writer | null>>();
  private readonly filters = new Map<Serializer, Filter>();

  constructor(readonly route: Route) {
    const { schema } = route.context;
    this.responses = responsesOf(schema);
    const successes = successesOf(this.responses);
    this.negotiator = route.negotiatorOf(formatsFor(route.offer.formats, successes, route.schemas));
    const declaresData = successes.length > 0 && successes.every(describesData) && !(schema && 'produces' in schema);
    this.alwaysNegotiates = route.offer.narrowed || declaresData;
    this.usesJsonStringify = this.responses.size === 0 && replySerializerOf(route.context) === undefined;
  }

  /** True if the client gets what it would get without the plugin. */
  isPlainJson(choice: Choice): boolean {
    return choice.format === this.route.json && !this.route.offer.exactJson && !needsJsonReencoding(choice.options);
  }

  /** Negotiates again for a reply that the chosen format cannot carry. */
  without({ format }: Choice): Negotiator {
    return this.route.negotiatorOf(this.negotiator.formats.filter((other) => other !== format && !other.schemaBound));
  }

  /** The format that can hold every value, whether or not it is on offer. */
  widestChoice(): Choice {
    return this.route.negotiatorOf([this.route.engine.registry.get('tagged')]).accept(undefined);
  }

  /** Returns undefined if the format needs a schema and this status has none that it can use. */
  writer(choice: Choice, reply: FastifyReply): Writer | undefined {
    let byStatus = this.writers.get(choice);
    if (byStatus === undefined) {
      byStatus = new Map();
      this.writers.set(choice, byStatus);
    }
    let writer = byStatus.get(reply.statusCode);
    if (writer === undefined) {
      writer = this.newWriter(choice, reply);
      byStatus.set(reply.statusCode, writer);
    }
    return writer ?? undefined;
  }

  /** Serializes the value as Fastify would for a JSON client. */
  asJson(value: unknown, reply: FastifyReply): unknown {
    const mediaType = parseMediaType(String(reply.getHeader('content-type')))?.name ?? JSON_TYPE;
    const serialize = this.serializer({ mediaTypes: [mediaType] }, reply);
    return serialize === undefined ? stringifyExact(value) : serialize(value);
  }

  private serializer(format: Pick<Format, 'mediaTypes'>, reply: FastifyReply): Serializer | undefined {
    const status = reply.statusCode;
    const own = replySerializerOf(this.route.context);
    if (own !== undefined) return (value) => own.call(this.route.context, value, status);
    const key = statusKey(this.responses, status);
    if (key === undefined) return undefined;
    const content = contentOf(this.responses.get(key));
    const mediaType = content && contentKey(content, format);
    if (content !== undefined && mediaType === undefined) return undefined;
    return reply.getSerializationFunction(key, mediaType) as Serializer | undefined;
  }

  private newWriter(choice: Choice, reply: FastifyReply): Writer | null {
    const { engine, json, context } = this.route;
    const { format } = choice;
    const response = this.responses.get(statusKey(this.responses, reply.statusCode) ?? '');
    if (!canUse(format, response, this.route.schemas)) return null;
    const schema = schemaFor(response, format);
    const options = this.options(choice, reply.statusCode, schema);
    const fromJson = (text: unknown): Conversion =>
      writeBounded(engine, format, options, (to, used) => engine.transcode(text as string, json, to, used));
    const encode = (value: unknown): Conversion =>
      writeBounded(engine, format, options, (to, used) => engine.encode(to, value, used));
    const contentType = contentTypeOf(format === json ? DEFAULT_TYPE : choice.mediaType, options);
    const serialize = this.serializer(format, reply);
    if (serialize === undefined) return { contentType, fromValue: encode, toJson: stringifyExact, fromJson };
    if (schema === undefined || !hasDefaultSerializers(context) || replySerializerOf(context) !== undefined)
      return { contentType, fromValue: (value) => fromJson(serialize(value)), toJson: serialize, fromJson };
    const filter = this.filter(schema, serialize);
    const toJson: Serializer = (value) => {
      try {
        return serialize(value);
      } catch (error) {
        // The parameter `bigints` would be of little use if a BigInt failed here.
        if (isBigIntError(error)) return stringifyExact(filter(value));
        throw error;
      }
    };
    return { contentType, fromValue: (value) => encode(filter(value)), toJson, fromJson };
  }

  private options(choice: Choice, status: number, schema: Keywords | undefined): ResolvedOptions {
    const { engine } = this.route;
    const options = resolveReplyOptions(engine, choice, status >= FIRST_ERROR_STATUS, {
      ...(choice.format.schemaBound && this.route.binding(schema)),
      omitUndefined: true,
      stacks: engine.defaults.stacks ?? false,
    });
    return { ...options, discreet: true };
  }

  private filter(schema: Keywords, serialize: Serializer): Filter {
    let filter = this.filters.get(serialize);
    if (filter === undefined) {
      const { context, shared, resolver, parse, engine } = this.route;
      const compiler = context.server.serializerCompiler as unknown as (route: { schema: Keywords }) => Serializer;
      filter = compileFilter(schema, serialize, {
        shared,
        resolver,
        parse,
        options: engine.defaults,
        compile: (part) => compiler({ schema: part }),
      });
      this.filters.set(serialize, filter);
    }
    return filter;
  }
}
