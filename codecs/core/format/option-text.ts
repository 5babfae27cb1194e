// Options written as text, under kebab-case names.
import { CodecError } from '../base/errors.js';
import { invalidValue, type OptionCatalog, type TextOption, unknownOption } from './option-catalog.js';
import type { CoreOptions } from './options.js';

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Some callers' names ignore letter case, so `allow-class`, `allowClass` and `allowclass` are one option. */
function folded(name: string): string {
  return name.replaceAll('-', '').toLowerCase();
}

const BOOLEANS = new Map([
  ['', true],
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

function parseValue(option: TextOption, texts: readonly string[]): boolean | number | string | string[] {
  if (option.type === 'list')
    return texts.flatMap((text) => text.split(',').map((item) => item.trim())).filter(Boolean);
  const name = kebabCase(option.name);
  if (texts.length > 1) throw new CodecError('invalid-option', `The option ${name} is given more than once`);
  const text = texts[0] ?? '';
  if (option.type === 'string') {
    if (text.length <= (option.maxLength ?? Infinity)) return text;
    throw new CodecError('invalid-option', `The option ${name} has more than ${option.maxLength} characters`);
  }
  if (option.type === 'integer') {
    if (!/^\d+$/.test(text) || Number(text) > option.max) throw invalidValue(name, text, option);
    return Number(text);
  }
  const lowerCase = text.toLowerCase();
  const value = option.type === 'choice' ? option.values.find((one) => one === lowerCase) : BOOLEANS.get(lowerCase);
  if (value === undefined) throw invalidValue(name, text, option);
  return value;
}

/**
 * Turns text into checked options. `otherNames` lists the names that the caller handles itself, such as `from`; any
 * further unknown name is an error. With 'any', unknown names are ignored.
 */
export type OptionParser = (
  texts: Readonly<Record<string, string | readonly string[] | undefined>>,
  otherNames: readonly string[] | 'any',
) => CoreOptions;

export function optionParser({ textOptions }: OptionCatalog): OptionParser {
  const byFoldedName = new Map(textOptions.map((option) => [folded(option.name), option]));
  return (texts, otherNames) => {
    const options: Record<string, unknown> = {};
    for (const key in texts) {
      const text = texts[key];
      if (text === undefined || (otherNames !== 'any' && otherNames.includes(key))) continue;
      const option = byFoldedName.get(folded(key));
      if (option !== undefined) {
        options[option.name] = parseValue(option, typeof text === 'string' ? [text] : text);
      } else if (otherNames !== 'any') {
        throw unknownOption(key, [...otherNames, ...textOptions.map(({ name }) => kebabCase(name))]);
      }
    }
    return options;
  };
}
