import {
  type Engine,
  type Format,
  OPTIONS,
  type Options,
  RefResolver,
  type ResolvedOptions,
  type Schema,
} from '../../codecs/index.js';
import type { Negotiator } from '../http/negotiator.js';
import { withLibraryErrors } from '../library/audience.js';
import type { RouteContext } from './internals.js';
import type { Offer } from './options.js';
import { referableSchemas } from './route-schemas.js';
import type { Keywords } from './schema-keywords.js';

/** The state that a route's body parsing and reply writing share. */
export class Route {
  readonly json: Format;
  /** The app's shared schemas by `$id`. */
  readonly shared: Keywords;
  readonly resolver: RefResolver;
  /** What a schema-bound format resolves `$ref` with. */
  readonly schemas: readonly Schema[];
  /** The options for JSON that the app wrote itself. It is trusted, so the checks for request bodies do not apply. */
  private readonly trustedJsonOptions: ResolvedOptions;

  constructor(
    readonly context: RouteContext,
    readonly offer: Offer,
    readonly engine: Engine,
    readonly negotiatorOf: (formats: readonly Format[]) => Negotiator,
  ) {
    this.json = engine.registry.json;
    this.shared = context.server.getSchemas();
    this.resolver = new RefResolver(Object.values(this.shared) as Keywords[]);
    this.schemas = referableSchemas(context.server, engine);
    this.trustedJsonOptions = {
      ...OPTIONS.defaults,
      limits: { ...engine.defaults.limits, maxBody: engine.defaults.limits.maxOutput },
      onProtoPoisoning: 'ignore',
      onConstructorPoisoning: 'ignore',
    };
  }

  readonly parse = (text: unknown): unknown =>
    withLibraryErrors(() => this.engine.decode(this.json, text as string, this.trustedJsonOptions));

  /** Returns the options that bind a format to one of the route's schemas. */
  binding(schema: Keywords | undefined): Options {
    return { schema, schemas: this.schemas };
  }
}
