import { describe, expect, it } from 'vitest';
import { parseOptions } from '../../../../codecs/index.js';
import { createPolywire, encode } from '../../../../src/index.js';

const VALUE = { id: 7, tags: ['a', [], { deep: [[null]] }] };

const textOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString();

describe('indent', () => {
  it.each([0, 1, 2, 4, 8])('indents by %i as JSON.stringify does', (indent) => {
    for (const format of ['json', 'typed-json', 'marshal-json'])
      expect(textOf(encode(format, VALUE.tags.slice(0, 2), { indent }))).toBe(JSON.stringify(['a', []], null, indent));
    expect(textOf(encode('json', VALUE, { indent }))).toBe(JSON.stringify(VALUE, null, indent));
  });

  it('leaves NDJSON and compound keys on one line', () => {
    expect(textOf(encode('ndjson', [[1]], { indent: 4 }))).toBe('[1]\n');
    expect(textOf(encode('json', new Map([[[1], 2]]), { indent: 1 }))).toBe('{\n "[1]": 2\n}');
  });

  it('gives way to pretty: false', () => {
    expect(textOf(createPolywire({ indent: 4 }).encode('json', [1], { pretty: false }))).toBe('[1]');
  });

  it('takes only whole numbers up to 8', () => {
    expect(parseOptions({ indent: '4' }, [])).toEqual({ indent: 4 });
    for (const indent of [-1, 9, 1.5, NaN]) {
      expect(() => encode('json', 1, { indent })).toThrow('Valid values: 0 to 8');
      expect(() => parseOptions({ indent: String(indent) }, [])).toThrow('Valid values: 0 to 8');
    }
  });
});
