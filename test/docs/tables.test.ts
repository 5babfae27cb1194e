// The manual's tables say what the code does.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { LOSSES } from '../../codecs/core/base/losses.js';
import { Kind } from '../../codecs/core/tape/layout.js';
import { ERROR_CODES } from '../../src/http/errors.js';
import { FORMATS as RELEASED } from '../released/surface.js';
import { engine, hex } from '../support/index.js';
import { fromTape } from '../support/tapes.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const page = (name) => readFileSync(join(ROOT, name), 'utf8');

/** The rows of the table whose header begins with these cells, without their backticks. */
function table(name, ...header) {
  const lines = page(name)
    .split(`\n| ${header.join(' | ')} |`)[1]
    .split('\n\n')[0]
    .trimEnd()
    .split('\n')
    .slice(2);
  return lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

it('lists every loss and error code', () => {
  expect(table('docs/losses.md', 'loss', 'meaning').map(([name]) => name)).toEqual(Object.keys(LOSSES));
  expect(table('docs/errors.md', 'code', 'status').map(([code, status]) => [code, Number(status)])).toEqual(
    Object.entries(ERROR_CODES).map(([code, { status }]) => [code, status]),
  );
});

/** A format that is not released yet may still lack its rows. */
const documented = table('docs/formats.md', 'name', 'media type').map(([name, types]) => [
  /[\w-]+/.exec(name)[0],
  types.split(', '),
]);
const formats = engine.registry.formats.filter(
  ({ name }) => RELEASED.some((one) => one.name === name) || documented.some(([one]) => one === name),
);

it('lists every format with its media types', () => {
  expect(documented).toEqual(formats.map(({ name, mediaTypes }) => [name, mediaTypes]));
});

const around =
  (kind, ...children) =>
  (tape) => {
    tape.open(kind);
    for (const child of children) child(tape);
    tape.close();
  };
const text = (content, kind?) => (tape) => tape.addText(content, kind);
const one = (tape) => tape.addInteger(1);

const PROBES = {
  '64-bit': (tape) => tape.addInteger(2n ** 63n - 1n),
  bignum: (tape) => tape.addInteger(10n ** 30n + 1n),
  float: (tape) => tape.addFloat(0.1),
  NaN: (tape) => tape.addFloat(Number.NaN),
  undefined: (tape) => tape.addUndefined(),
  bytes: (tape) => tape.addData(hex('ff')),
  symbol: text('a', Kind.SYMBOL),
  time: (tape) => tape.addTime({ seconds: 1n, nanoseconds: 1e6, offset: undefined }),
  offset: (tape) => tape.addTime({ seconds: 1n, nanoseconds: 0, offset: 3600 }),
  date: text('2024-01-15', Kind.DATE),
  decimal: text('19.99', Kind.DECIMAL),
  set: around(Kind.SET, one),
  regexp: around(Kind.REGEXP, text('a')),
  'any key': around(Kind.MAP, one, one),
  object: around(Kind.OBJECT, text('User', Kind.SYMBOL)),
  cycle: around(Kind.ARRAY, (tape) => tape.addReference(tape.parent)),
};

function outcome(probe, format) {
  try {
    return Object.keys(fromTape(around(Kind.ARRAY, probe), format).losses).length === 0 ? '✓' : '~';
  } catch (error) {
    if (!['unrepresentable', 'cycle'].includes(error.code)) throw error;
    return '✗';
  }
}

it('shows what each format holds and what it loses', () => {
  const actual = formats
    .filter(({ schemaBound }) => !schemaBound)
    .map(({ name }) => [name, ...Object.values(PROBES).map((probe) => outcome(probe, name))].join(' '));
  const rows = table('docs/formats.md', 'format', ...Object.keys(PROBES)).map((row) => row.join(' '));
  expect(rows.slice(0, actual.length)).toEqual(actual);
});

it('has no link to a missing page', () => {
  const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => join('docs', name));
  const broken = ['README.md', 'CONTRIBUTING.md', ...docs.filter((name) => name.endsWith('.md'))].flatMap((name) =>
    [...page(name).matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(ROOT, dirname(name), target)))
      .map(([, target]) => `${name}: ${target}`),
  );
  expect(broken).toEqual([]);
});
