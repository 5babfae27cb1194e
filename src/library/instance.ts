import {
  checkCustomTypes,
  checkSchemas,
  createEngine,
  type Engine,
  inspect,
  invalidValue,
  type Options,
  type ResolvedOptions,
  SequenceConverter,
  SequenceTransform,
} from '../../codecs/index.js';
import { publicInspection } from '../http/errors.js';
import { LIBRARY_AUDIENCE, libraryError, withLibraryErrors } from './audience.js';
import type {
  ConvertStream,
  Input,
  Inspection,
  InspectOptions,
  Polywire,
  PolywireOptions,
  StreamOptions,
} from './types.js';

/** Keeps an instance's engine out of its public type. */
const ENGINE = Symbol('engine');

/** Returns the engine of an instance, or a new engine for these options. */
export function engineFor(source: Polywire | PolywireOptions = {}): Engine {
  if (ENGINE in source) return source[ENGINE] as Engine;
  const { formats = [], ...defaults } = source as PolywireOptions;
  if (!Array.isArray(formats)) throw invalidValue('formats', formats, { type: 'array' });
  const engine = createEngine(defaults, formats);
  checkCustomTypes(defaults.types, defaults.constants);
  if (defaults.schemas !== undefined) checkSchemas(defaults.schemas);
  return engine;
}

function resolve(engine: Engine, options: Options | undefined): ResolvedOptions {
  if (options === undefined) return engine.defaults;
  const resolved = engine.resolve(options);
  if (resolved.types !== engine.defaults.types || resolved.constants !== engine.defaults.constants) {
    checkCustomTypes(resolved.types, resolved.constants);
  }
  return resolved;
}

function convertStream(engine: Engine, { from, to, ...options }: Partial<StreamOptions> = {}): ConvertStream {
  const { registry } = engine;
  const resolved = resolve(engine, options);
  const converter = new SequenceConverter(engine, registry.get(from, 'from'), registry.get(to, 'to'), resolved);
  return new SequenceTransform(converter, libraryError).once('end', () => {
    if (Object.keys(converter.losses).length > 0) resolved.onLosses?.(converter.losses);
  });
}

function inspectPayload(engine: Engine, bytes: Input, { from, ...options }: InspectOptions = {}): Inspection {
  const format = from === undefined ? undefined : engine.registry.get(from, 'from');
  return publicInspection(inspect(engine, bytes, format, resolve(engine, options)), LIBRARY_AUDIENCE);
}

/**
 * Returns the library's functions with their own default options, custom types and formats. They do not use `this`, so
 * they can be destructured. Without `options`, they behave like the top-level functions.
 * @example
 * const { encode } = createPolywire({ output: 'hex', limits: { maxDepth: 32 } });
 * encode('msgpack', { id: 7 }).toString(); // => '81a2696407'
 */
export function createPolywire(options?: PolywireOptions): Polywire {
  const engine = withLibraryErrors(() => engineFor(options));
  const { registry } = engine;
  const instance: Polywire = {
    // These three do their own catching, because the closure for withLibraryErrors slows a small call down.
    convert(bytes, callOptions) {
      try {
        return engine.convert(bytes, callOptions);
      } catch (error) {
        throw libraryError(error);
      }
    },
    decode(format, bytes, callOptions) {
      try {
        return engine.openAndDecode(registry.get(format), bytes, resolve(engine, callOptions)) as never;
      } catch (error) {
        throw libraryError(error);
      }
    },
    encode(format, value, callOptions) {
      try {
        return engine.encode(registry.get(format), value, resolve(engine, callOptions)).bytes;
      } catch (error) {
        throw libraryError(error);
      }
    },
    createConvertStream: (callOptions) => withLibraryErrors(() => convertStream(engine, callOptions)),
    inspect: (bytes, callOptions) => withLibraryErrors(() => inspectPayload(engine, bytes, callOptions)),
  };
  return Object.freeze(Object.assign(instance, { [ENGINE]: engine }));
}
