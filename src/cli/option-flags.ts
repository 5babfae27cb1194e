// The flags that `convert` and `inspect` share: the option table, the limits, and what is loaded from files.

import { type Command, Option } from 'commander';
import { type Engine, type Format, OPTIONS, type Options, parseOptions, type TextOption } from '../../codecs/index.js';
import { readConfig } from '../server/config.js';
import { loadEngineSettings } from '../server/engine-settings.js';
import { FILE_OPTION_NAMES, flagOf, LIMIT_NAMES, SETTINGS, type Setting } from '../server/settings.js';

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

export function optionsFrom(flags: OptionFlags): Options {
  const texts = OPTIONS.textOptions.map(({ name }) => [name, flags[name] === true ? 'true' : flags[name]]);
  const settings = Object.fromEntries(ENGINE_SETTINGS.map((name) => [name, flags[name]]));
  return { ...parseOptions(Object.fromEntries(texts), []), ...loadEngineSettings(readConfig(settings, {})) };
}

/** Returns undefined if the format is to be detected. */
export function sourceFormat(
  { registry }: Engine,
  name: string | undefined,
  file: string | undefined,
): Format | undefined {
  if (name !== undefined) return registry.get(name, '--from');
  return file === undefined ? undefined : registry.byFileName(file);
}
