import {
  type Engine,
  type Format,
  OPTIONS,
  type Options,
  RefResolver,
  type ResolvedOptions,
} from '../../codecs/index.js';
import type { Negotiator } from '../http/negotiator.js';
import { withLibraryErrors } from '../library/audience.js';
import type { RouteContext } from './internals.js';
import type { Offer } from './options.js';
import type { Keywords } from './schema-refs.js';

/** What reading a route's bodies and writing its replies have in common. */
export class Route {
  readonly json: Format;
  /** The app's shared schemas by `$id`. */
  readonly shared: Keywords;
  readonly resolver: RefResolver;
  /** For JSON that the app wrote itself, which is neither hostile nor too large. */
  private readonly ownJson: ResolvedOptions;

  constructor(
    readonly context: RouteContext,
    readonly offer: Offer,
    readonly engine: Engine,
    readonly negotiatorOf: (formats: readonly Format[]) => Negotiator,
  ) {
    this.json = engine.registry.json;
    this.shared = context.server.getSchemas();
    this.resolver = new RefResolver(Object.values(this.shared) as Keywords[]);
    this.ownJson = {
      ...OPTIONS.defaults,
      limits: { ...engine.defaults.limits, maxBody: engine.defaults.limits.maxOutput },
      onProtoPoisoning: 'ignore',
      onConstructorPoisoning: 'ignore',
    };
  }

  readonly parse = (text: unknown): unknown =>
    withLibraryErrors(() => this.engine.decode(this.json, text as string, this.ownJson));

  readonly jsonForm = (value: unknown): unknown =>
    this.parse(withLibraryErrors(() => this.engine.encode(this.json, value, this.ownJson)).bytes);

  /** The options that bind a format to one of the route's schemas. */
  binding(schema: Keywords | undefined): Options {
    const own = (this.engine.defaults.schemas ?? []).filter(
      (one) => !Object.hasOwn(this.shared, (one as { $id: string }).$id),
    );
    return { schema, schemas: [...(Object.values(this.shared) as object[]), ...own] };
  }
}
