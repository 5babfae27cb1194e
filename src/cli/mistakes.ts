// The mistakes that people carry over from other commands, and the words that they meant.

import { existsSync } from 'node:fs';
import { OPTIONS, type Registry, splitFileName } from '../../codecs/index.js';
import { flagOf } from '../server/settings.js';
import { usageError } from './exit.js';

/** The option that has this value, such as `input` for `hex`. */
function optionWith(value: string, names: readonly string[]): string | undefined {
  const isChoiceOf = (name: string): boolean =>
    OPTIONS.textOptions.some((spec) => spec.name === name && spec.type === 'choice' && spec.values.includes(value));
  return names.find(isChoiceOf);
}

const SIDES = [
  { format: 'from', options: ['input'], file: (name: string) => `To read that file, name it without a flag: ${name}` },
  { format: 'to', options: ['output', 'compress'], file: (name: string) => `To write that file, use -o ${name}` },
];

/** Throws if a format, a file and an encoding were given in each other's place. */
export function rejectMisplacedValues(flags: Readonly<Record<string, unknown>>, registry: Registry): void {
  for (const { format, options, file } of SIDES) {
    for (const name of [format, options[0]]) {
      const value = flags[name];
      if (typeof value !== 'string') continue;
      const isFormat = registry.find(value) !== undefined;
      const meant = isFormat ? format : optionWith(value.toLowerCase(), options);
      const fault = `${flagOf(name)} takes ${name === format ? 'a format' : 'an encoding of bytes as text'}`;
      if (meant !== undefined && meant !== name) throw usageError(`${fault}. Use ${flagOf(meant)} ${value}`);
      if (meant === undefined && /[./\\]/.test(value)) throw usageError(`${fault}. ${file(value)}`);
    }
  }
}

/** The error for several files and no folder. Most often the last one is meant as the result. */
export function severalFilesError(files: readonly string[], registry: Registry): Error {
  const intoFolder = 'Several files need a folder to go into: add --out-dir DIR';
  const last = files[files.length - 1];
  if (files.length > 2) return usageError(intoFolder);
  if (registry.find(last) !== undefined && !existsSync(last))
    return usageError(`${last} is no file. To convert to that format, use --to ${last}`);
  return usageError(`To write the result to ${last}, use -o ${last}. ${intoFolder}`);
}

/** A warning, if the name of the result promises something else than it will hold. */
export function outputNameWarning(out: string, isFormatNamed: boolean, registry: Registry): string | undefined {
  const { name, compression } = splitFileName(out);
  if (compression !== undefined && optionWith(compression.name, ['compress']) === undefined)
    return `${out} is not compressed, because only gzip is written. Name it ${name}.gz`;
  if (isFormatNamed || registry.byFileName(name) !== undefined) return undefined;
  if (registry.find(name) !== undefined)
    return `-o names a file, so JSON is written to ./${out}. For that format, use --to ${name}`;
  return /\.[^./\\]+$/.test(name)
    ? `no format has the extension of ${out}, so it gets JSON. Choose one with --to`
    : undefined;
}
