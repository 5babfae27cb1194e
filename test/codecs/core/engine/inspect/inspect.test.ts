import { describe, expect, it } from 'vitest';
import { inspect } from '../../../../../src/index.js';
import { generalFormats } from '../../../../support/formats.js';
import { convert, errorOf, hex } from '../../../../support/index.js';
import { skipBecause } from '../../../../support/needs.js';
import { BAND, PACKET_SCHEMA, withSchema } from '../../../../support/schemas.js';

const report = (bytes, from?, options?) => inspect(bytes, { from, ...options });
const nodesOf = (node) => [node, ...(node.children ?? []).flatMap(nodesOf)];

it('gives each value its kind and bytes', () => {
  const { format, reason, tree, statistics, formats } = report(
    hex('82 a26964 cf0020000000000001 a176 92 cb3ff0000000000000 c401ff'),
  );
  expect([format, reason]).toEqual(['msgpack', expect.stringContaining('valid msgpack')]);
  expect(nodesOf(tree).map(({ kind, offset, length, name, value }) => [kind, offset, length, name, value])).toEqual([
    ['map', 0, 28, undefined, undefined],
    ['integer', 4, 9, 'id', '9007199254740993'],
    ['array', 15, 13, 'v', undefined],
    ['float', 16, 9, '0', '1.0'],
    ['bytes', 25, 3, '1', 'ff'],
  ]);
  expect(statistics).toMatchObject({ values: 7, depth: 2, bytes: { keys: 5, numbers: 18, binary: 3, structure: 2 } });
  expect(formats).toContainEqual({ format: 'json', size: 40, losses: { 'bytes-to-base64': 1 } });
});

it('lists Ruby classes, and says which formats refuse a cycle', () => {
  const { statistics, formats, tree } = report(
    hex('0408 653a064d 6f3a0955736572 07 3a074061 4000 3a074062 630b537472696e67'),
  );
  expect(statistics.classes).toEqual(['M', 'String', 'User']);
  expect(nodesOf(tree)).toContainEqual(expect.objectContaining({ kind: 'reference', name: '@a', value: 'to byte 2' }));
  expect(formats.find(({ format }) => format === 'json').error.code).toBe('cycle');
});

describe.each(generalFormats)('%s', (format) => {
  const options = withSchema(PACKET_SCHEMA, format);
  const { bytes } = convert(JSON.stringify(BAND), 'json', format, options);

  it('has spans that nest, and that cover the text of a string', () => {
    const { tree } = report(bytes, format, options);
    for (const node of nodesOf(tree)) {
      for (const child of node.children ?? []) {
        expect(child.offset).toBeGreaterThanOrEqual(node.offset);
        expect(child.offset + child.length).toBeLessThanOrEqual(node.offset + node.length);
      }
    }
    const drums = nodesOf(tree).find(({ value }) => value === 'drums');
    expect(drums.length).toBeLessThan(14);
    // backpack keeps its strings in a table.
    if (format !== 'backpack')
      expect(bytes.subarray(drums.offset, drums.offset + drums.length).toString()).toContain('drums');
  });

  const partialTrees = format === 'yaml' ? skipBecause('broken YAML has no partial tree') : {};
  it('shows everything up to a fault, then the fault', partialTrees, () => {
    const { tree, error, formats } = report(bytes.subarray(0, bytes.length - 3), format, options);
    expect([error.status, formats, tree.incomplete]).toEqual([400, [], true]);
    expect(nodesOf(tree).map(({ value }) => value)).toContain('drums');
  });
});

it('guesses the format of broken input only openly', () => {
  const broken = convert(JSON.stringify(BAND), 'json', 'msgpack').bytes.subarray(0, -2);
  expect(report(broken)).toMatchObject({
    format: 'msgpack',
    reason: expect.stringMatching(/^a guess/),
    error: { code: 'truncated' },
  });
  expect(report('1')).toMatchObject({ error: { code: 'ambiguous-format' } });
});

it('bounds the tree of a large payload, counts all of it, and reaches the rest by select', () => {
  const json = JSON.stringify(Array.from({ length: 100_000 }, (_, index) => [index]));
  const { tree, statistics } = report(json, 'json');
  expect([tree.children.length + tree.omitted, statistics.values]).toEqual([100_000, 200_001]);
  expect(tree.omitted).toBeGreaterThan(0);
  expect(report(json, 'json', { select: '/99999/0' }).tree).toMatchObject({ value: '99999', offset: json.length - 7 });
});

describe('the sizes in other formats', () => {
  it('are not measured for a few bytes that stand for very many values', () => {
    const levels = 20;
    const links = Array.from({ length: levels }, (_, level) => Buffer.of(0x40, levels - level + 5));
    const { formats } = report(Buffer.concat([hex(`0408 ${'5b07'.repeat(levels)} 5b00`), ...links]));
    expect(formats.find(({ format }) => format === 'json').error.detail).toMatch(/expands too far/);
    expect(formats).toContainEqual({ format: 'marshal', size: 84, losses: {} });
  });

  it.each([{}, { select: '/b' }, { sequence: true }, { keys: 'symbol' }])(
    'agree with conversions of YAML, %j',
    (options) => {
      const yaml = 'a: 1\na: 2.0\nb: [&t 2024-01-15 10:00:00 +01:00, *t, !!binary /w==, !ruby/symbol s]\n';
      for (const { format, size, losses, error } of report(yaml, 'yaml', options).formats) {
        if (error !== undefined && !generalFormats.includes(format)) {
          expect(error.code).toBe(errorOf(() => convert(yaml, 'yaml', format, options)).code);
          continue;
        }
        const result = convert(yaml, 'yaml', format, options);
        expect([format, size, losses]).toEqual([format, result.bytes.length, result.losses]);
      }
    },
  );
});

it('stops reading a repeat of millions, and shows what came before', () => {
  const { tree, error } = report(hex('07 04 14fe0000f0 00'), 'tlpack');
  expect(tree.children).toMatchObject([{ kind: 'null' }]);
  expect(error).toMatchObject({ code: 'too-many-values', offset: 2, detail: expect.stringMatching(/expands too far/) });
});

it('finds the bytes of each YAML node, past comments that imitate them', () => {
  const bytes = Buffer.from('é: [{}, k: "v" # ]\n ]\nb: # |\n  - &x |\n    t\n  - *x');
  const texts = nodesOf(report(bytes, 'yaml').tree).map(({ offset, length }) =>
    bytes.toString('utf8', offset, offset + length),
  );
  expect(texts).toEqual(expect.arrayContaining(['[{}, k: "v" # ]\n ]', '{}', 'k: "v"', '"v"', '|\n    t\n', '*x']));
});
