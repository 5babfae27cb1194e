import type { FastifyRequest } from 'fastify';
import { type Losses, locateRoot, type Options, type ResolvedOptions } from '../../codecs/index.js';
import { needsJsonReencoding, permitted } from '../http/client-options.js';
import type { Choice, Negotiator } from '../http/negotiator.js';
import { ConstraintsCache } from './body-constraints.js';
import { validatorForDecodedBodies } from './body-validation.js';
import { httpError } from './http-error.js';
import { type BodyParser, type BodyParsers, replaceBodyValidators, type Validator } from './internals.js';
import { stateOf } from './request-state.js';
import type { Route } from './route.js';
import { bodyFormats, contentKey, contentOf, JSON_TYPE, schemaFor } from './route-schemas.js';
import { isKeywords } from './schema-keywords.js';

/** Parses the request bodies of one route. The app's own parsers take precedence, except for its catch-all parser. */
export class Bodies {
  private readonly negotiator: Negotiator;
  private readonly appParsers: BodyParsers;
  private readonly bodyLimit: number;
  private readonly parsers = new WeakMap<Choice, BodyParser>();

  constructor(private readonly route: Route) {
    const { context, offer } = route;
    this.negotiator = route.negotiatorOf(bodyFormats(offer.formats, context.schema?.body));
    this.appParsers = context.contentTypeParser;
    this.bodyLimit = context.server.initialConfig.bodyLimit as number;
  }

  /**
   * Adding our parsers to the app would conflict with parsers that it adds later, miss scopes that it created earlier,
   * and affect routes that opt out. So each route gets a view of the app's parsers that falls back to ours.
   */
  install(): void {
    const getParser = (contentType: string): BodyParser | undefined => this.parserFor(contentType);
    this.route.context.contentTypeParser = Object.assign(Object.create(this.appParsers), { getParser });
    replaceBodyValidators(this.route.context, (own) => this.validators(own));
  }

  private parserFor(contentType: string): BodyParser | undefined {
    const { json, offer, context } = this.route;
    const own = this.appParsers.getParser(contentType);
    const catchAll = this.appParsers.getParser('');
    const jsonParser = this.appParsers.getParser(JSON_TYPE);
    const choice = this.negotiator.matchContentType(contentType);
    if (choice !== undefined && choice.format !== json) return own === catchAll ? this.parser(choice) : own;
    const isDefaultJsonParser = own === jsonParser && own !== catchAll && !this.appParsers.existingParser(JSON_TYPE);
    if (own !== undefined && !isDefaultJsonParser) return own;
    if (choice !== undefined && (isDefaultJsonParser || this.validates(choice.mediaType))) {
      const exact = offer.exactJson || needsJsonReencoding(choice.options);
      return (exact ? undefined : jsonParser) ?? this.parser(choice);
    }
    const isNotFoundHandler = context.config.url === undefined;
    return isNotFoundHandler || (isDefaultJsonParser && offer.formats.includes(json))
      ? own
      : this.unsupportedTypeParser();
  }

  /** False for a `+json` type that a body schema with a `content` map does not list: Fastify would not validate it. */
  private validates(mediaType: string): boolean {
    const content = contentOf(this.route.context.schema?.body);
    return content === undefined || Object.hasOwn(content, mediaType);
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
      const decode = this.decoder(choice);
      const fn = (
        request: FastifyRequest,
        bytes: Buffer,
        done: (error: Error | null, body?: unknown) => void,
      ): void => {
        let body: unknown;
        try {
          body = decode(request, bytes);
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

  private decoder(choice: Choice): (request: FastifyRequest, bytes: Buffer) => unknown {
    const { engine } = this.route;
    let losses: Losses | undefined;
    const options = this.options(choice, (counted) => {
      losses = counted;
      engine.defaults.onLosses?.(counted);
    });
    return (request, bytes) => {
      if (choice.optionError !== undefined) throw choice.optionError;
      losses = undefined;
      const body = engine.decode(choice.format, bytes, options);
      const state = stateOf(request);
      state.decoded = true;
      state.bodyLosses = losses;
      return body;
    };
  }

  private options({ format, options }: Choice, onLosses: (losses: Losses) => void): ResolvedOptions {
    const { engine, context } = this.route;
    const { onProtoPoisoning, onConstructorPoisoning } = context.server.initialConfig;
    const binding = format.schemaBound && {
      ...this.route.binding(schemaFor(context.schema?.body, format)),
      ...(format.optionsForValidation as Options | undefined),
    };
    return engine.resolve({
      ...permitted(options, engine.defaults),
      ...binding,
      onProtoPoisoning,
      onConstructorPoisoning,
      // Validators and handlers expect a tree. A cycle would hang them, and a few shared arrays can expand to
      // terabytes.
      references: 'copy',
      onLosses,
    });
  }

  private validators(own: Validator | Record<string, Validator>): Validator | Record<string, Validator> {
    const body = this.route.context.schema?.body;
    if (typeof own === 'function') return this.validator(own, body);
    const content = contentOf(body) ?? {};
    const validators = { ...own };
    // Fastify does not validate a body whose media type has no entry.
    for (const format of this.negotiator.formats) {
      const key = contentKey(content, format) as string;
      for (const mediaType of format.mediaTypes) {
        const entry = Object.hasOwn(content, mediaType) ? mediaType : key;
        if (format !== this.route.json || entry === mediaType)
          validators[mediaType] = this.validator(own[entry], content[entry].schema);
      }
    }
    return validators;
  }

  private validator(own: Validator, schema: unknown): Validator {
    const constraints =
      own.schemaEnv !== undefined &&
      isKeywords(schema) &&
      new ConstraintsCache(this.route.resolver).of([locateRoot(schema)]);
    if (!constraints) return own;
    return validatorForDecodedBodies(own, constraints, this.route.jsonForm);
  }
}
