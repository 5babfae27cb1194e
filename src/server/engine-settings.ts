// Reads and validates, once at startup, the limits, schemas, dictionaries and declarations that a configuration names.

import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkSchemas, OPTIONS, type Options, quote, REGISTRY, type Schema } from '../../codecs/index.js';
import { type Config, ConfigError } from './config.js';
import { type FileOptionName, flagOf, LIMIT_NAMES } from './settings.js';

/** Plain data, so that each worker thread can get a copy. */
export type EngineSettings = Pick<Options, 'limits' | 'schemas' | 'dictionaries' | FileOptionName>;

function withErrorPrefix<Result>(prefix: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new ConfigError(`${prefix}: ${(error as Error).message}`);
  }
}

function readJson(path: string): unknown {
  return JSON.parse(new TextDecoder().decode(readFileSync(path)));
}

function expectObject(content: unknown): object {
  if (typeof content !== 'object' || content === null || Array.isArray(content)) throw new Error('Expected an object');
  return content;
}

/** Calls `use` for each `.json` file in a folder, with the file's name less its extension. */
function readFolder<Item>(flag: string, folder: string, use: (name: string, content: unknown) => Item): Item[] {
  const names = withErrorPrefix(`${flag} ${quote(folder, 200)} cannot be read`, () => readdirSync(folder));
  const files = names.filter((name) => name.endsWith('.json') && !name.startsWith('.')).sort();
  return files.map((file) =>
    withErrorPrefix(`${flag}: ${join(folder, file)}`, () => use(basename(file, '.json'), readJson(join(folder, file)))),
  );
}

/** A schema without an `$id` is named after its file. */
function namedSchema(name: string, content: unknown): Schema {
  return { $id: name, ...expectObject(content) };
}

export function readSchemaFile(path: string): Schema {
  return withErrorPrefix(`--schema: ${path}`, () => namedSchema(basename(path, '.json'), readJson(path)));
}

function readSchemas(folder: string): Schema[] {
  const schemas = readFolder('--schemas', folder, namedSchema);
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

function readFileOptions(config: Config): Pick<Options, FileOptionName> {
  const values: Record<string, object> = {};
  for (const { name, check } of OPTIONS.fileOptions) {
    const path = config[name as FileOptionName];
    if (path === undefined) continue;
    withErrorPrefix(`${flagOf(name)}: ${path}`, () => {
      values[name] = expectObject(readJson(path));
      check(values[name]);
    });
  }
  return values;
}

export function loadEngineSettings(config: Config): EngineSettings {
  withErrorPrefix('--upstream-format', () => REGISTRY.get(config.upstreamFormat));
  return {
    limits: Object.fromEntries(LIMIT_NAMES.map((name) => [name, config[name]])),
    schemas: config.schemas === undefined ? undefined : readSchemas(config.schemas),
    dictionaries: config.dictionaries === undefined ? undefined : readDictionaries(config.dictionaries),
    ...readFileOptions(config),
  };
}
