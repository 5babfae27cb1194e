// The flags that `convert` and `inspect` share: the option table, the limits, and what is loaded from files.

import { existsSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import {
  type Engine,
  type Format,
  OPTIONS,
  type Options,
  parseOptions,
  REGISTRY,
  type Schema,
  splitFileName,
  type TextOption,
} from '../../codecs/index.js';
import { readConfig } from '../server/config.js';
import { type EngineSettings, loadEngineSettings, readSchemaFile } from '../server/engine-settings.js';
import { FILE_OPTION_NAMES, flagOf, LIMIT_NAMES, SETTINGS, type Setting } from '../server/settings.js';
import { rejectMisplacedValues } from './mistakes.js';

export interface OptionFlags extends Record<string, string | string[] | boolean | undefined> {
  from?: string;
}

const ENGINE_SETTINGS = ['schemas', 'dictionaries', ...FILE_OPTION_NAMES, ...LIMIT_NAMES] as const;
const PLACEHOLDERS = { list: 'names', string: 'text', integer: 'n' };

function flagFor(spec: TextOption): Option {
  const { name } = spec;
  if (spec.type === 'boolean') return new Option(flagOf(name), spec.description);
  const placeholder = spec.type === 'choice' ? spec.values.join('|') : PLACEHOLDERS[spec.type];
  const option = new Option(`${flagOf(name)} <${placeholder}>`, spec.description);
  return spec.type === 'list' ? option.argParser((value, earlier: string[] = []) => [...earlier, value]) : option;
}

/** Accepts boolean flags in query style: `--strict=true` becomes `--strict`, and `--strict=false` is dropped. */
export function normalizeBooleanFlags(words: readonly string[]): string[] {
  const switches = OPTIONS.textOptions.flatMap(({ name, type }) => (type === 'boolean' ? flagOf(name) : []));
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return words.flatMap((word, index) => {
    const [, flag, value] = /^(.+)=(true|false)$/.exec(word) ?? [];
    if (index > end || !switches.includes(flag)) return word;
    return value === 'true' ? flag : [];
  });
}

export function addOptionFlags(command: Command): void {
  command.option('-f, --from <format>', 'The source format (default: by the file extension, else detected)');
  for (const option of OPTIONS.textOptions) command.addOption(flagFor(option).helpGroup('Conversion:'));
  for (const name of ENGINE_SETTINGS) {
    const { kind, description, default: preset }: Setting = SETTINGS[name];
    const help = preset === undefined ? description : `${description} (default: ${preset})`;
    command.addOption(new Option(`${flagOf(name)} <${kind.placeholder}>`, help).helpGroup('Resources and limits:'));
  }
}

/** The schema that `--schema` names, if that is a file. The name of a loaded schema takes precedence. */
function schemaFile(name: unknown, { schemas = [] }: EngineSettings): Schema | undefined {
  if (typeof name !== 'string' || schemas.some((schema) => (schema as { $id?: string }).$id === name)) return undefined;
  const isFile = existsSync(name) && !statSync(name).isDirectory();
  return isFile || (schemas.length === 0 && name.endsWith('.json')) ? readSchemaFile(name) : undefined;
}

export function optionsFrom(flags: OptionFlags): Options {
  rejectMisplacedValues(flags, REGISTRY);
  const texts = OPTIONS.textOptions.map(({ name }) => [name, flags[name] === true ? 'true' : flags[name]]);
  const options = parseOptions(Object.fromEntries(texts), []);
  const settings = loadEngineSettings(
    readConfig(Object.fromEntries(ENGINE_SETTINGS.map((name) => [name, flags[name]])), {}),
  );
  return { ...options, ...settings, schema: schemaFile(options.schema, settings) ?? options.schema };
}

/** The format that a file's extension names. That of a compressed file comes before `.gz` or the like. */
export function formatOfFile({ registry }: Engine, file: string | undefined): Format | undefined {
  return file === undefined ? undefined : registry.byFileName(splitFileName(file).name);
}
