// Options as they come in a query string, in media type parameters and in flags: as text, under kebab-case names.
import { PolywireError } from '../base/errors.js';
import { invalidValue, OPTIONS, type OptionSpec, unknownOption, type WireOptions } from './options.js';

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Media type parameters ignore letter case, so `allow-class`, `allowClass` and `allowclass` are one option. */
function folded(name: string): string {
  return name.replaceAll('-', '').toLowerCase();
}

const NAMES = Object.keys(OPTIONS) as (keyof WireOptions)[];
const BY_FOLDED_NAME = new Map(NAMES.map((name) => [folded(name), name]));
const BOOLEANS = new Map([
  ['', true],
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export function optionNamed(text: string): keyof WireOptions | undefined {
  return BY_FOLDED_NAME.get(folded(text));
}

function parseValue(name: keyof WireOptions, texts: readonly string[]): boolean | string | string[] {
  const spec: OptionSpec = OPTIONS[name];
  if (spec.type === 'list') return texts.flatMap((text) => text.split(',').map((item) => item.trim())).filter(Boolean);
  if (texts.length > 1)
    throw new PolywireError('invalid-option', `The option ${kebabCase(name)} is given more than once`);
  const text = texts[0] ?? '';
  if (spec.type === 'choice') {
    if (!spec.values.includes(text.toLowerCase())) throw invalidValue(kebabCase(name), text, spec.values);
    return text.toLowerCase();
  }
  if (spec.type === 'string') return text;
  const value = BOOLEANS.get(text.toLowerCase());
  if (value === undefined) throw invalidValue(kebabCase(name), text, 'boolean');
  return value;
}

/**
 * Turns text into checked options. `others` lists the names that the caller handles itself, such as `from`; any
 * further unknown name is an error. With `others` set to 'any', unknown names are passed over.
 */
export function parseOptions(
  texts: Readonly<Record<string, string | readonly string[] | undefined>>,
  others: readonly string[] | 'any',
): WireOptions {
  const options: Record<string, unknown> = {};
  for (const key in texts) {
    const text = texts[key];
    if (text === undefined || (others !== 'any' && others.includes(key))) continue;
    const name = optionNamed(key);
    if (name !== undefined) options[name] = parseValue(name, typeof text === 'string' ? [text] : text);
    else if (others !== 'any') throw unknownOption(key, [...others, ...NAMES.map(kebabCase)]);
  }
  return options;
}
