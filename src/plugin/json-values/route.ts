import type { FastifyInstance, FastifyRequest } from 'fastify';
import {
  type Engine,
  type Format,
  OPTIONS,
  type Options,
  type ResolvedOptions,
  type Schema,
} from '../../../codecs/index.js';
import { permitted } from '../../http/client-options.js';
import type { Choice, Negotiator } from '../../http/negotiator.js';
import { BodyLimits } from '../body-limits.js';
import { FIRST_ERROR_STATUS } from '../replies.js';
import { resolveReplyOptions } from '../reply-options.js';
import {
  bodyFormats,
  formatsFor,
  referableSchemas,
  responsesOf,
  schemaFor,
  statusKey,
  successesOf,
} from '../route-schemas.js';
import { hasEdgeHook } from './placement.js';

/** The app's parser must get plain JSON, whatever the app or the client has asked of replies. */
const REPLY_ONLY_OPTIONS = OPTIONS.where(({ side }) => side === 'write');

/** What one route, or one not-found handler, converts from and to, and with which options. */
export class JsonRoute {
  readonly bodies: Negotiator;
  readonly replies: Negotiator;
  readonly bodyLimit: number;
  readonly bodyLimits: BodyLimits;
  /** False for a not-found handler, and for a route that was added before the plugin had loaded. */
  readonly hasEdgeHook: boolean;
  readonly hasCompressPlugin: boolean;
  private readonly scope: FastifyInstance;
  private readonly schemas: readonly Schema[];
  private readonly bodySchema: unknown;
  private readonly responses: ReadonlyMap<string, unknown>;
  private readonly optionsBySource = new WeakMap<Choice, ResolvedOptions>();
  private readonly optionsByTarget = new WeakMap<Choice, Map<number, ResolvedOptions>>();

  /** `request` is any request for the route. */
  constructor(
    { routeOptions: { config, schema, bodyLimit }, server }: FastifyRequest,
    readonly engine: Engine,
    formats: readonly Format[],
    negotiatorOf: (formats: readonly Format[]) => Negotiator,
  ) {
    this.scope = server;
    this.schemas = referableSchemas(server, engine);
    this.bodySchema = schema?.body;
    this.responses = responsesOf(schema);
    this.bodies = negotiatorOf(bodyFormats(formats, this.bodySchema, this.schemas));
    this.replies = negotiatorOf(formatsFor(formats, successesOf(this.responses), this.schemas));
    this.bodyLimit = bodyLimit;
    this.bodyLimits = new BodyLimits(engine, bodyLimit);
    this.hasEdgeHook = hasEdgeHook(config);
    this.hasCompressPlugin = server.hasPlugin('@fastify/compress');
  }

  /** Returns the format of a body that is to be converted. A type with a parser of the app's is left to that parser. */
  sourceOf(contentType: string | undefined): Choice | undefined {
    const source = this.bodies.matchContentType(contentType);
    return source === undefined || source.isJson || this.scope.hasContentTypeParser(source.mediaType)
      ? undefined
      : source;
  }

  /** Returns the format to convert replies to, or undefined if the client gets JSON. */
  targetOf(accept: string | undefined): Choice | undefined {
    const target = this.replies.matchAccept(accept);
    return target?.isJson ? undefined : target;
  }

  bodyOptions(source: Choice): ResolvedOptions {
    let options = this.optionsBySource.get(source);
    if (options === undefined) {
      const { engine } = this;
      options = REPLY_ONLY_OPTIONS.omit(
        engine.resolve({
          ...permitted(source.options, engine.defaults),
          ...this.binding(source.format, this.bodySchema),
          limits: this.bodyLimits.limits,
        }),
      );
      this.optionsBySource.set(source, options);
    }
    return options;
  }

  replyOptions(target: Choice, status: number): ResolvedOptions {
    let byStatus = this.optionsByTarget.get(target);
    if (byStatus === undefined) {
      byStatus = new Map();
      this.optionsByTarget.set(target, byStatus);
    }
    let options = byStatus.get(status);
    if (options === undefined) {
      const declared = this.responses.get(statusKey(this.responses, status) ?? '');
      const binding = this.binding(target.format, declared);
      options = resolveReplyOptions(this.engine, target, status >= FIRST_ERROR_STATUS, binding);
      byStatus.set(status, options);
    }
    return options;
  }

  private binding(format: Format, declared: unknown): Options | undefined {
    return format.schemaBound ? { schema: schemaFor(declared, format), schemas: this.schemas } : undefined;
  }
}
