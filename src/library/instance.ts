import { Engine } from '../../codecs/core/engine/engine.js';
import { inspect } from '../../codecs/core/engine/inspect/inspect.js';
import { SequenceConverter } from '../../codecs/core/engine/stream/converter.js';
import { SequenceTransform } from '../../codecs/core/engine/stream/transform.js';
import { invalidValue, type Options, type ResolvedOptions } from '../../codecs/core/format/options.js';
import { checkSchemas } from '../../codecs/core/transform/schema/check.js';
import { checkCustomTypes } from '../../codecs/core/values/custom-types.js';
import { adaptFormat } from './custom-format.js';
import type { ConvertStream, Polywire, PolywireOptions, StreamOptions } from './types.js';

export type { Polywire, PolywireOptions };

/** Keeps an instance's engine out of its public type. */
const ENGINE = Symbol('engine');

/** The engine of an instance, or a new one for these options. */
export function engineFor(source: Polywire | PolywireOptions = {}): Engine {
  if (ENGINE in source) return source[ENGINE] as Engine;
  const { formats = [], ...defaults } = source as PolywireOptions;
  if (!Array.isArray(formats)) throw invalidValue('formats', formats, 'array');
  const engine = new Engine(defaults, formats.map(adaptFormat));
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
  return new SequenceTransform(converter).once('end', () => {
    if (Object.keys(converter.losses).length > 0) resolved.onLosses?.(converter.losses);
  });
}

/** The library's functions with their own defaults, types and formats. They need no `this`. */
export function createPolywire(options?: PolywireOptions): Polywire {
  const engine = engineFor(options);
  const { registry } = engine;
  const instance: Polywire = {
    convert: (bytes, given) => engine.convert(bytes, given),
    decode: (format, bytes, given) => engine.decode(registry.get(format), bytes, resolve(engine, given)) as never,
    encode: (format, value, given) => engine.encode(registry.get(format), value, resolve(engine, given)).bytes,
    createConvertStream: (given) => convertStream(engine, given),
    inspect: (bytes, { from, ...given } = {}) =>
      inspect(engine, bytes, from === undefined ? undefined : registry.get(from, 'from'), resolve(engine, given)),
  };
  return Object.freeze(Object.assign(instance, { [ENGINE]: engine }));
}
