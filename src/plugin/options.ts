import { type Engine, type Format, quote } from '../../codecs/index.js';
import { PolywireError } from '../http/errors.js';
import { withLibraryErrors } from '../library/audience.js';
import { engineFor } from '../library/instance.js';
import type { Polywire, PolywireOptions } from '../library/types.js';

/** The options of the plugin. An option of the library, such as `limits`, becomes a default for every route. */
export interface PluginOptions extends Omit<PolywireOptions, 'formats'> {
  /**
   * The names of the formats to offer, in order of preference, and custom formats to add. If the list has no names, the
   * custom formats are offered after all the built-in ones. Default: every format, with JSON first.
   * @example await app.register(polywire, { formats: ['json', 'msgpack'] });
   */
  formats?: readonly (string | NonNullable<PolywireOptions['formats']>[number])[];
  /**
   * An instance from `createPolywire`. It cannot be combined with options of the library or with custom formats.
   * Default: a new instance with the plugin's options.
   * @example await app.register(polywire, { instance: createPolywire({ safe: true }) });
   */
  instance?: Polywire;
  /**
   * Read and write JSON with polywire too, so that an integer beyond 2^53 is a BigInt. Default: false, which leaves
   * JSON to Fastify.
   * @example await app.register(polywire, { exactJson: true });
   */
  exactJson?: boolean;
}

/** The value of a route's `config.polywire`. With `false`, the route behaves as if there were no plugin. */
export type RouteOptions =
  | boolean
  | {
      /**
       * The names of the formats that this route offers, in order of preference. Default: the plugin's formats.
       * @example app.get('/', { config: { polywire: { formats: ['msgpack'] } } }, async () => ({ id: 7 }));
       */
      formats?: readonly string[];
      /**
       * Overrides the plugin's `exactJson` for this route. Default: the plugin's setting.
       * @example app.post('/', { config: { polywire: { exactJson: true } } }, async (request) => request.body);
       */
      exactJson?: boolean;
    };

declare module 'fastify' {
  interface FastifyContextConfig {
    /**
     * Overrides the plugin's options for this route, or with `false` opts out. Default: true, which uses the plugin's
     * options.
     * @example app.post('/webhook', { config: { polywire: false } }, async () => 'ok');
     */
    polywire?: RouteOptions;
  }
}

export interface Offer {
  readonly formats: readonly Format[];
  readonly exactJson: boolean;
  /** The route's own config lists its formats. */
  readonly narrowed: boolean;
}

export interface Settings extends Offer {
  readonly engine: Engine;
}

/** Fastify passes these options of `register` to a plugin along with the plugin's own. */
const REGISTER_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

export function resolveSettings({ formats = [], instance, exactJson = false, ...rest }: PluginOptions): Settings {
  const options = Object.fromEntries(Object.entries(rest).filter(([name]) => !REGISTER_OPTIONS.includes(name)));
  const added = formats.filter((format) => typeof format !== 'string');
  if (instance !== undefined && added.length + Object.keys(options).length > 0) {
    throw new PolywireError('invalid-option', 'With an instance, give the options of the library to createPolywire');
  }
  const engine = engineFor(instance ?? { ...options, formats: added });
  const named = formats.map((format) =>
    engine.registry.get(typeof format === 'string' ? format : format.name, 'formats'),
  );
  return { engine, formats: named.length > added.length ? named : engine.registry.formats, exactJson, narrowed: false };
}

/** Returns the formats and settings of a route, or undefined if the route has opted out. */
export function offerOf(settings: Settings, config: unknown): Offer | undefined {
  if (config === false) return undefined;
  if (config === undefined || config === true) return settings;
  const { formats, exactJson = settings.exactJson, ...rest } = config as Exclude<RouteOptions, boolean>;
  const [unknown] = Object.keys(rest);
  if (typeof config !== 'object' || unknown !== undefined) {
    const reason =
      unknown === undefined || Array.isArray(config) || typeof config !== 'object'
        ? 'Invalid value'
        : `Unknown option ${quote(unknown)}`;
    throw new PolywireError('invalid-option', `${reason} in config.polywire. Give false, or { formats, exactJson }`);
  }
  if (formats === undefined) return { formats: settings.formats, exactJson, narrowed: false };
  if (!Array.isArray(formats) || formats.length === 0) {
    throw new PolywireError('invalid-option', 'config.polywire.formats must be a list of at least one format name');
  }
  const named = withLibraryErrors(() => formats.map((name) => settings.engine.registry.get(name, 'formats')));
  return { formats: named, exactJson, narrowed: true };
}
