// Writes the manual's table of options from the declarations in the code. With --check it fails if that would change
// it.
import { readFileSync, writeFileSync } from 'node:fs';
import { kebabCase, OPTIONS, type TextOption } from '../codecs/index.js';

const PAGE = new URL('../docs/options.md', import.meta.url);
const TABLE = /^\| option \| values \|.*\n(\|.*\n)+/m;

function valuesOf(option: TextOption): string {
  if (option.type === 'choice') return option.values.map((value) => `\`${value}\``).join(', ');
  if (option.type === 'integer') return `0 to ${option.max}`;
  return { boolean: '`true`', string: 'text', list: 'names, with commas' }[option.type];
}

function rowFor(option: TextOption): string {
  const effect = [option.description.replaceAll('_', '\\_'), option.details].filter(Boolean).join('. ');
  return `| \`${kebabCase(option.name)}\` | ${valuesOf(option)} | ${option.side} | ${effect} |\n`;
}

const table = `| option | values | side | effect |\n|---|---|---|---|\n${OPTIONS.textOptions.map(rowFor).join('')}`;
const page = readFileSync(PAGE, 'utf8');
if (!TABLE.test(page)) throw new Error('docs/options.md has no table of options');
const updated = page.replace(TABLE, () => table);
if (!process.argv.includes('--check')) writeFileSync(PAGE, updated);
else if (updated !== page) throw new Error('The table in docs/options.md is out of date. Run npm run docs');
