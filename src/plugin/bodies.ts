import type { FastifyRequest } from 'fastify';
import { locateRoot } from '../../codecs/index.js';
import { needsJsonReencoding } from '../http/client-options.js';
import type { Choice, Negotiator } from '../http/negotiator.js';
import { type Constraints, ConstraintsCache } from './body-constraints.js';
import { BodyDecoder } from './body-decoder.js';
import { BodyLimits } from './body-limits.js';
import { validatorForExactNumbers } from './body-validation.js';
import { httpError } from './http-error.js';
import {
  type BodyParser,
  type BodyParsers,
  type BodyValidators,
  hasRemovedJsonParser,
  replaceBodyValidators,
  runLast,
  type Validator,
} from './internals.js';
import { stateOf } from './request-state.js';
import type { Route } from './route.js';
import { bodyFormats, contentKey, contentOf, JSON_TYPE } from './route-schemas.js';
import { isKeywords } from './schema-keywords.js';

/** The key under which Fastify keeps the parser for `*`. */
const CATCH_ALL = '';
/** Stands for the media type in a body schema that has no `content` map. */
const ONLY_ENTRY = '';

/** Parses the request bodies of one route. The app's own parsers take precedence, except for its catch-all parser. */
export class Bodies {
  private readonly negotiator: Negotiator;
  private readonly appParsers: BodyParsers;
  private readonly bodyLimit: number;
  private readonly limits: BodyLimits;
  private readonly parsers = new WeakMap<Choice, BodyParser>();
  /** For each entry of the body schema that Ajv validates. */
  private readonly constraints = new Map<string | undefined, Constraints>();

  constructor(private readonly route: Route) {
    const { context, offer, engine } = route;
    this.negotiator = route.negotiatorOf(bodyFormats(offer.formats, context.schema?.body, route.schemas));
    this.appParsers = context.contentTypeParser;
    const jsonLimit = this.appParsers.getParser(JSON_TYPE)?.bodyLimit ?? Infinity;
    this.bodyLimit = Math.min(context.server.initialConfig.bodyLimit as number, jsonLimit);
    this.limits = new BodyLimits(engine, context._parserOptions.limit ?? this.bodyLimit);
  }

  /**
   * Adding our parsers to the app would conflict with parsers that it adds later, miss scopes that it created earlier,
   * and affect routes that opt out. So each route gets a view of the app's parsers that falls back to ours.
   */
  install(): void {
    const { context, offer } = this.route;
    if (this.appControlsAllBodies() && !offer.narrowed) return;
    const getParser = (contentType: string): BodyParser | undefined => this.parserFor(contentType);
    context.contentTypeParser = Object.assign(Object.create(this.appParsers), { getParser });
    replaceBodyValidators(context, (own) => this.validators(own));
    if (this.constraints.size > 0 && context.preValidation !== null)
      runLast(context, 'preValidation', this.conformAgain);
  }

  /** True if the app has removed Fastify's JSON parser, or treats JSON as it treats any bytes, as a proxy does. */
  private appControlsAllBodies(): boolean {
    const { appParsers } = this;
    return (
      hasRemovedJsonParser(appParsers) || appParsers.getParser(JSON_TYPE)?.fn === appParsers.getParser(CATCH_ALL)?.fn
    );
  }

  /** The app's hooks may have moved a value to where the schema constrains it. */
  private readonly conformAgain = (request: FastifyRequest, _reply: unknown, done: (error?: Error) => void): void => {
    const { conformBody } = stateOf(request);
    try {
      if (conformBody !== undefined) request.body = conformBody(request.body);
    } catch (error) {
      done(httpError(error, this.negotiator));
      return;
    }
    done();
  };

  private parserFor(contentType: string): BodyParser | undefined {
    const { json, offer, context } = this.route;
    const { appParsers } = this;
    const choice = this.negotiator.matchContentType(contentType);
    const catchAll = appParsers.getParser(CATCH_ALL);
    let own = appParsers.getParser(contentType);
    // Older versions of Fastify miss a parser if the header has other letter case or spacing.
    if (own === catchAll && choice !== undefined) own = appParsers.getParser(choice.mediaType);
    if (choice !== undefined && !choice.isJson) return own === catchAll ? this.parser(choice) : own;
    const jsonParser = appParsers.getParser(JSON_TYPE);
    const hasOwnJsonParser = appParsers.existingParser(JSON_TYPE);
    const isDefaultJsonParser = own === jsonParser && own !== catchAll && !hasOwnJsonParser;
    if (own !== undefined && !isDefaultJsonParser) return own;
    if (choice !== undefined && (isDefaultJsonParser || this.entryFor(choice) !== undefined)) {
      const exact = !hasOwnJsonParser && (offer.exactJson || needsJsonReencoding(choice.options));
      return (exact ? undefined : jsonParser) ?? this.parser(choice);
    }
    const isNotFoundHandler = context.config.url === undefined;
    return isNotFoundHandler || (isDefaultJsonParser && offer.formats.includes(json))
      ? own
      : this.unsupportedTypeParser();
  }

  /**
   * Returns the key of the body schema's entry for a Content-Type. A `+json` type that a `content` map does not list has
   * none, because Fastify would not validate it.
   */
  private entryFor({ format, isJson, mediaType }: Choice): string | undefined {
    const content = contentOf(this.route.context.schema?.body);
    if (content === undefined) return ONLY_ENTRY;
    if (Object.hasOwn(content, mediaType)) return mediaType;
    return isJson ? undefined : contentKey(content, format);
  }

  /** Returns a parser that fails with Fastify's own 415 code, and with a message that lists the supported types. */
  private unsupportedTypeParser(): BodyParser {
    const fn: BodyParser['fn'] = (request, _body, done) => {
      const error = httpError(this.negotiator.unsupported(request.headers['content-type']), this.negotiator);
      done(Object.assign(error, { code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE' }));
    };
    return { asString: false, asBuffer: false, bodyLimit: this.bodyLimit, fn };
  }

  private parser(choice: Choice): BodyParser {
    let parser = this.parsers.get(choice);
    if (parser === undefined) {
      const decoder = new BodyDecoder(this.route, choice, this.limits, this.constraints.get(this.entryFor(choice)));
      const fn: BodyParser['fn'] = (request, bytes, done) => {
        let body: unknown;
        try {
          body = decoder.decode(request, bytes);
        } catch (error) {
          done(httpError(error, this.negotiator));
          return;
        }
        done(null, body);
      };
      parser = { asString: false, asBuffer: true, bodyLimit: this.bodyLimit, fn };
      this.parsers.set(choice, parser);
    }
    return parser;
  }

  private validators(own: BodyValidators): BodyValidators {
    const body = this.route.context.schema?.body;
    if (typeof own === 'function') return this.validator(own, body, ONLY_ENTRY);
    const content = contentOf(body) ?? {};
    const entries = Object.entries(own).map(([key, one]) => [key, this.validator(one, content[key].schema, key)]);
    // Fastify does not validate a body whose media type has no entry, and older versions look for the client's own
    // spelling of it. So the lookup must recognise exactly the types that our parsers do.
    return new Proxy(Object.fromEntries(entries) as Record<string, Validator>, {
      get: (validators, type) => {
        const choice = typeof type === 'string' ? this.negotiator.matchContentType(type) : undefined;
        return Reflect.get(validators, (choice && this.entryFor(choice)) ?? type);
      },
    });
  }

  private validator(own: Validator, schema: unknown, entry: string): Validator {
    const constraints =
      own.schemaEnv !== undefined &&
      isKeywords(schema) &&
      new ConstraintsCache(this.route.resolver).of([locateRoot(schema)]);
    if (!constraints) return own;
    this.constraints.set(entry, constraints);
    return validatorForExactNumbers(own);
  }
}
