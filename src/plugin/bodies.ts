import type { FastifyRequest } from 'fastify';
import { type Losses, locateRoot, type Options, type ResolvedOptions } from '../../codecs/index.js';
import { needsJsonReencoding, permitted } from '../http/client-options.js';
import type { Choice, Negotiator } from '../http/negotiator.js';
import { Shapes } from './body-shapes.js';
import { validatorOfAllKinds } from './body-validation.js';
import { exchangeOf } from './exchange.js';
import { httpError } from './http-error.js';
import { type BodyParser, type BodyParsers, replaceBodyValidators, type Validator } from './internals.js';
import type { Route } from './route.js';
import { bodyFormats, contentKey, contentOf, JSON_TYPE, schemaFor } from './route-schemas.js';
import { isKeywords } from './schema-refs.js';

/** Reads the bodies of one route. The app's own parsers come first, except its catch-all. */
export class Bodies {
  private readonly negotiator: Negotiator;
  private readonly own: BodyParsers;
  private readonly bodyLimit: number;
  private readonly parsers = new WeakMap<Choice, BodyParser>();

  constructor(private readonly route: Route) {
    const { context, offer } = route;
    this.negotiator = route.negotiatorOf(bodyFormats(offer.formats, context.schema?.body));
    this.own = context.contentTypeParser;
    this.bodyLimit = context.server.initialConfig.bodyLimit as number;
  }

  /**
   * Parsers added to the app would clash with those that it adds later, miss scopes that were made earlier, and apply
   * to routes that opt out. So each route gets a view of the app's parsers in which ours fill the gaps.
   */
  install(): void {
    const getParser = (contentType: string): BodyParser | undefined => this.parserFor(contentType);
    this.route.context.contentTypeParser = Object.assign(Object.create(this.own), { getParser });
    replaceBodyValidators(this.route.context, (own) => this.validators(own));
  }

  private parserFor(contentType: string): BodyParser | undefined {
    const { json, offer, context } = this.route;
    const own = this.own.getParser(contentType);
    const catchAll = this.own.getParser('');
    const jsonParser = this.own.getParser(JSON_TYPE);
    const choice = this.negotiator.matchContentType(contentType);
    if (choice !== undefined && choice.format !== json) return own === catchAll ? this.parser(choice) : own;
    const isStockJson = own === jsonParser && own !== catchAll && !this.own.existingParser(JSON_TYPE);
    if (own !== undefined && !isStockJson) return own;
    if (choice !== undefined && (isStockJson || this.validates(choice.mediaType))) {
      const exact = offer.exactJson || needsJsonReencoding(choice.options);
      return (exact ? undefined : jsonParser) ?? this.parser(choice);
    }
    const isNotFoundHandler = context.config.url === undefined;
    return isNotFoundHandler || (isStockJson && offer.formats.includes(json)) ? own : this.refusal();
  }

  /** A `+json` type that a body declared by media type does not list would go unvalidated. */
  private validates(mediaType: string): boolean {
    const content = contentOf(this.route.context.schema?.body);
    return content === undefined || Object.hasOwn(content, mediaType);
  }

  /** Fastify's own 415, by its code, but one that says what would do. */
  private refusal(): BodyParser {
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
      if (choice.fault !== undefined) throw choice.fault;
      losses = undefined;
      const body = engine.decode(choice.format, bytes, options);
      const exchange = exchangeOf(request);
      exchange.decoded = true;
      exchange.bodyLosses = losses;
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
      // Validators and handlers expect a tree: a cycle would hang them, and a few shared arrays can stand for terabytes.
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
    const shape =
      own.schemaEnv !== undefined && isKeywords(schema) && new Shapes(this.route.resolver).of([locateRoot(schema)]);
    if (!shape) return own;
    return validatorOfAllKinds(own, shape, this.route.jsonForm);
  }
}
