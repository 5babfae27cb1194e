import { type Engine, type Format, invalidValue, quote } from '../../codecs/index.js';
import { PolywireError } from '../http/errors.js';
import { withLibraryErrors } from '../library/audience.js';
import { engineFor } from '../library/instance.js';
import type { Polywire, PolywireOptions } from '../library/types.js';

/** The options of the plugin. An option of the library, such as `limits`, becomes a default for every route. */
export interface PluginOptions extends Omit<PolywireOptions, 'formats'> {
  /**
   * What handlers and hooks see. With `'json'` the app stays a JSON app: a body becomes JSON before the app parses it,
   * and the app's finished JSON reply is converted. With `'native'` values keep their kinds, such as a Date, a Buffer
   * or a BigInt, in both directions. Default: `'native'`.
   * @example await app.register(polywire, { values: 'json' });
   */
  values?: 'native' | 'json';
  /**
   * The names of the formats to offer, in order of preference, and custom formats to add. If the list has no names, the
   * custom formats are offered after the default ones. Default: every format, with JSON first. With `values: 'json'`
   * it is `json`, `msgpack`, `cbor`, `marshal` and `tagged`, and JSON is offered whatever the list says.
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
   * JSON to Fastify. It cannot be combined with `values: 'json'`.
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

/** Inside the declaration below, the name `RouteOptions` would mean Fastify's own type. */
type PolywireRouteOptions = RouteOptions;

declare module 'fastify' {
  interface FastifyContextConfig {
    /**
     * Overrides the plugin's options for this route, or with `false` opts out. Default: true, which uses the plugin's
     * options.
     * @example app.post('/webhook', { config: { polywire: false } }, async () => 'ok');
     */
    polywire?: PolywireRouteOptions;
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
  readonly values: NonNullable<PluginOptions['values']>;
}

/** Fastify passes these options of `register` to a plugin along with the plugin's own. */
const REGISTER_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

const VALUES = ['native', 'json'];
const DEFAULT_FORMATS_FOR_JSON_VALUES = ['json', 'msgpack', 'cbor', 'marshal', 'tagged'];

/** With `values: 'json'`, JSON is the app's own business: it is always offered, and never read or written by us. */
function inMode({ engine, values }: Pick<Settings, 'engine' | 'values'>, offer: Offer): Offer {
  if (values === 'native') return offer;
  if (offer.exactJson) throw new PolywireError('invalid-option', "exactJson cannot be combined with values: 'json'");
  const { json } = engine.registry;
  return offer.formats.includes(json) ? offer : { ...offer, formats: [json, ...offer.formats] };
}

export function resolveSettings(given: PluginOptions): Settings {
  const { values = 'native', formats = [], instance, exactJson = false, ...rest } = given;
  if (!VALUES.includes(values)) throw invalidValue('values', values, { type: 'choice', values: VALUES });
  const options = Object.fromEntries(Object.entries(rest).filter(([name]) => !REGISTER_OPTIONS.includes(name)));
  const added = formats.filter((format) => typeof format !== 'string');
  if (instance !== undefined && added.length + Object.keys(options).length > 0) {
    throw new PolywireError('invalid-option', 'With an instance, give the options of the library to createPolywire');
  }
  const engine = engineFor(instance ?? { ...options, formats: added });
  const hasNames = formats.length > added.length;
  const listed = hasNames || values === 'native' ? formats : [...DEFAULT_FORMATS_FOR_JSON_VALUES, ...added];
  const named = listed.map((format) =>
    engine.registry.get(typeof format === 'string' ? format : format.name, 'formats'),
  );
  const offered = listed.length > added.length ? named : engine.registry.formats;
  return { engine, values, ...inMode({ engine, values }, { formats: offered, exactJson, narrowed: false }) };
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
  if (formats === undefined) return inMode(settings, { formats: settings.formats, exactJson, narrowed: false });
  if (!Array.isArray(formats) || formats.length === 0) {
    throw new PolywireError('invalid-option', 'config.polywire.formats must be a list of at least one format name');
  }
  const named = withLibraryErrors(() => formats.map((name) => settings.engine.registry.get(name, 'formats')));
  return inMode(settings, { formats: named, exactJson, narrowed: true });
}
