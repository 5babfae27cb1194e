import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { EVENT_ID, parseEvents } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { footprintOf, SCALAR_BYTES } from '../../../../codecs/formats/yaml/footprint.js';
import { errorOf, toJson } from '../../../support/index.js';

const MIB = 2 ** 20;
const filled = (head, unit, tail, size = MIB) => head + unit.repeat(size / unit.length) + tail;

describe('the footprint of a YAML document', () => {
  it('covers every node that the parser finds, whatever hides or imitates a bracket', () => {
    const disguises = [
      '"]"',
      '"["',
      "'['",
      "'a''['",
      '"\\"["',
      "it's",
      'a"b',
      '# [\n ',
      '# "\n ',
      '!<[> a',
      '"a":"]"',
      '? ',
    ];
    const pieces = fc.constantFrom(...disguises, ...'[]{},,: "\'\n#', '[a]', '{a}', '&a ', 'a:', '- ');
    const heads = ['', '- ', '- |\n [ "\n- ', "- a ['\n- ", '# {\n', '- "["\n- ', '- a [ #\n- '];
    const documents = fc
      .tuple(
        fc.constantFrom(...heads),
        fc.constantFrom('[]', '{}'),
        fc.array(pieces, { maxLength: 3 }),
        fc.constantFrom('a,', ':,', '[],'),
      )
      .map(([head, [open, close], start, entry]) => `${head}${open}${start.join('')},${entry.repeat(20)}${close}`);
    let parsed = 0;
    for (const text of fc.sample(documents, { seed: 5, numRuns: 4000 })) {
      let events: ReturnType<typeof parseEvents>;
      try {
        events = parseEvents(text, {});
      } catch {
        continue;
      }
      parsed++;
      const nodes = events.filter(({ type }) => type !== EVENT_ID.POP && type !== EVENT_ID.DOCUMENT).length;
      expect(footprintOf(Buffer.from(text)), text).toBeGreaterThanOrEqual(nodes * SCALAR_BYTES);
    }
    expect(parsed).toBeGreaterThan(500);
  });

  it.each([
    ['digits', '{"it\'s": ["x",', '1,', '1]}'],
    ['points', '{a: [', '[1,2],', ']}'],
    ['records as JSON', '[', '{"a":1},', ']'],
    ['records', '', '- a: 1\n', ''],
    ['a table as text', 'a: {}\nb: |\n', ' 0,1,0,1,0,1,0,1\n', ''],
  ])('is under 70 times the size of %s', (_, head, unit, tail) => {
    const bytes = Buffer.from(filled(head, unit, tail, 10_000));
    expect(footprintOf(bytes) / bytes.length).toBeLessThan(70);
  });
});

describe('costly YAML', () => {
  it.each([
    ['[', ':,', ']'],
    ['{"[",', 'a,', '}'],
    ['', '?\n', ''],
    ['[', '[[[[]]]],', ']'],
  ])('is refused for its memory: %j %j', (head, unit, tail) => {
    const error = errorOf(() => toJson(filled(head, unit, tail), 'yaml'));
    expect(error).toMatchObject({ code: 'body-too-large', message: expect.stringContaining('small values') });
  });

  it('is refused by a small budget before it is parsed', () => {
    const broken = `]${'\n- a'.repeat(5000)}`;
    expect(errorOf(() => toJson(broken, 'yaml')).code).toBe('malformed');
    expect(errorOf(() => toJson(broken, 'yaml', { limits: { maxWork: 200_000 } })).code).toBe('too-much-work');
  });

  it.each([
    ['keys inside keys', `${'['.repeat(400)}${'1,'.repeat(10_000)}${']: 1'.repeat(399)}]`],
    ['merges', `- &a {${Array.from({ length: 500 }, (_, key) => key)}}\n- <<: [${'*a,'.repeat(500)}]`],
    ['a long integer in base 16', `0x${'f'.repeat(80_000)}`],
  ])('is charged for %s', (_, yaml) => {
    expect(errorOf(() => toJson(yaml, 'yaml', { limits: { maxWork: 2e6 } })).code).toBe('too-much-work');
  });

  it('ends in our own error when little stack is left', () => {
    const script = `
      import { convert } from 'polywire';
      try { convert(Buffer.from('- '.repeat(1000) + 'a'), { from: 'yaml', to: 'json' }); } catch (error) { console.log(error.code); }`;
    expect(String(execFileSync(process.execPath, ['--stack-size=150', '--input-type=module', '-e', script]))).toBe(
      'too-deep\n',
    );
  });
});
