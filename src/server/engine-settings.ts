// The limits, schemas and dictionaries that a configuration names, read and checked once at start.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { quote } from '../../codecs/core/base/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../../codecs/core/base/limits.js';
import { Registry } from '../../codecs/core/engine/registry.js';
import type { Settings } from '../../codecs/core/format/options.js';
import { checkSchemas } from '../../codecs/core/transform/schema/check.js';
import type { Schema } from '../../codecs/core/transform/schema/types.js';
import { type Config, ConfigError } from './config.js';

/** Plain data, so that each worker thread can get a copy. */
export type EngineSettings = Pick<Settings, 'limits' | 'schemas' | 'dictionaries'>;

function blaming<Result>(culprit: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new ConfigError(`${culprit}: ${(error as Error).message}`);
  }
}

/** Applies `use` to each `.json` file of a folder, under the file's name without that ending. */
function readFolder<Item>(flag: string, folder: string, use: (name: string, content: unknown) => Item): Item[] {
  const names = blaming(`${flag} ${quote(folder, 200)} cannot be read`, () => readdirSync(folder));
  const files = names.filter((name) => name.endsWith('.json') && !name.startsWith('.')).sort();
  return files.map((file) =>
    blaming(`${flag}: ${join(folder, file)}`, () => {
      const text = new TextDecoder().decode(readFileSync(join(folder, file)));
      return use(basename(file, '.json'), JSON.parse(text));
    }),
  );
}

function readSchemas(folder: string): Schema[] {
  const schemas = readFolder('--schemas', folder, (name, schema) => {
    if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) throw new Error('Expected an object');
    return { $id: name, ...schema };
  });
  blaming('--schemas', () => checkSchemas(schemas));
  return schemas;
}

function readDictionaries(folder: string): Record<string, string[]> {
  return Object.fromEntries(
    readFolder('--dictionaries', folder, (name, words) => {
      if (Array.isArray(words) && words.every((word) => typeof word === 'string')) return [name, words];
      throw new Error('Expected an array of strings');
    }),
  );
}

export function loadEngineSettings(config: Config): EngineSettings {
  blaming('--upstream-format', () => new Registry().get(config.upstreamFormat));
  const limitNames = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  return {
    limits: Object.fromEntries(limitNames.map((name) => [name, config[name]])),
    schemas: config.schemas === undefined ? undefined : readSchemas(config.schemas),
    dictionaries: config.dictionaries === undefined ? undefined : readDictionaries(config.dictionaries),
  };
}
