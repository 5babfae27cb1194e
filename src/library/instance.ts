import { Engine } from '../../codecs/engine.js';
import { invalidValue, type Options, type ResolvedOptions } from '../../codecs/options.js';
import { checkCustomTypes } from '../../codecs/values/custom-types.js';
import { adaptFormat } from './custom-format.js';
import type { Conversion, ConvertOptions, Input, Polywire, PolywireOptions } from './types.js';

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

/** The library's functions with their own defaults, types and formats. They need no `this`. */
export function createPolywire(options?: PolywireOptions): Polywire {
  const engine = engineFor(options);
  const instance: Polywire = {
    convert: (bytes: Input, given: ConvertOptions): Conversion => engine.convert(bytes, given),
    decode: <Value>(format: string, bytes: Input, given?: Options): Value =>
      engine.decode(engine.registry.get(format), bytes, resolve(engine, given)) as Value,
    encode: (format: string, value: unknown, given?: Options): Buffer =>
      engine.encode(engine.registry.get(format), value, resolve(engine, given)).bytes,
  };
  return Object.freeze(Object.assign(instance, { [ENGINE]: engine }));
}
