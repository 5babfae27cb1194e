// Reads and validates, once at startup, the limits, schemas and dictionaries that a configuration names.

import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkSchemas, type Options, quote, REGISTRY, type Schema } from '../../codecs/index.js';
import { type Config, ConfigError } from './config.js';
import { LIMIT_NAMES } from './settings.js';

/** Plain data, so that each worker thread can get a copy. */
export type EngineSettings = Pick<Options, 'limits' | 'schemas' | 'dictionaries'>;

function withErrorPrefix<Result>(prefix: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new ConfigError(`${prefix}: ${(error as Error).message}`);
  }
}

type Use<Item> = (name: string, content: unknown) => Item;

/** Calls `use` with the name of a JSON file, less its extension, and its content. */
function readFile<Item>(flag: string, path: string, use: Use<Item>): Item {
  return withErrorPrefix(`${flag}: ${path}`, () =>
    use(basename(path, '.json'), JSON.parse(new TextDecoder().decode(readFileSync(path)))),
  );
}

function readFolder<Item>(flag: string, folder: string, use: Use<Item>): Item[] {
  const names = withErrorPrefix(`${flag} ${quote(folder, 200)} cannot be read`, () => readdirSync(folder));
  const files = names.filter((name) => name.endsWith('.json') && !name.startsWith('.')).sort();
  return files.map((file) => readFile(flag, join(folder, file), use));
}

function asSchema(name: string, schema: unknown): Schema {
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) throw new Error('Expected an object');
  return { $id: name, ...schema };
}

export function readSchemaFile(path: string): Schema {
  return readFile('--schema', path, asSchema);
}

function readSchemas(folder: string): Schema[] {
  const schemas = readFolder('--schemas', folder, asSchema);
  withErrorPrefix('--schemas', () => checkSchemas(schemas));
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
  withErrorPrefix('--upstream-format', () => REGISTRY.get(config.upstreamFormat));
  return {
    limits: Object.fromEntries(LIMIT_NAMES.map((name) => [name, config[name]])),
    schemas: config.schemas === undefined ? undefined : readSchemas(config.schemas),
    dictionaries: config.dictionaries === undefined ? undefined : readDictionaries(config.dictionaries),
  };
}
