import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert, engine, errorOf, toJson } from '../../../support/index.js';
import { needs, sharedFile, sharedPath } from '../../../support/needs.js';

const read = (text, options?) => toJson(Buffer.from(text), 'ndjson', options);
const write = (text, options?) => convert(text, 'json', 'ndjson', options).bytes.toString();

describe('reading ndjson', () => {
  it.each([
    ['one value a line', '{"a":1.0}\n2\n"\\n"\n'],
    ['no last line end', '{"a":1.0}\n2\n"\\n"'],
    ['CRLF', '{"a":1.0}\r\n2\r\n"\\n"\r\n'],
    ['blank lines', '\n{"a":1.0}\n \t\r\n\n 2 \n"\\n"\n\n  '],
    ['a BOM', '\ufeff{"a":1.0}\n2\n"\\n"\n'],
    ['UTF-16', Buffer.from('\ufeff{"a":1.0}\r\n2\r\n"\\n"\r\n', 'utf16le')],
  ])('takes %s', (_, text) => {
    expect(read(text, { strict: true })).toBe('[{"a":1.0},2,"\\n"]');
  });

  it('gives an array for any number of lines', () => {
    expect(['', '\n\n', '[1]\n'].map((text) => read(text))).toEqual(['[]', '[]', '[[1]]']);
  });

  it('keeps the decoded strings of many lines apart', () => {
    const values = Array.from({ length: 5000 }, (_, i) => ({ [`key\t${i}`]: `"${i}"\n`.repeat(i % 50) }));
    expect(read(values.map((value) => JSON.stringify(value)).join('\n'))).toBe(JSON.stringify(values));
  });

  it.each([
    ['1\n\n[1,]\n', 'malformed', 'trailing comma', { line: 3, column: 3, record: 1 }],
    ['1\r2\r', 'malformed', 'carriage return', { line: 1, column: 2 }],
    ['1\n2 3\n', 'trailing-bytes', 'one value a line', { line: 2, column: 3, record: 1 }],
    ['{\r\n"a":1\r\n}\r\n', 'malformed', "use the format 'json'", { line: 1, column: 2, record: 0 }],
    ['1\n"a\nb"\n', 'malformed', 'raw newline', { line: 2, column: 3, record: 1 }],
    ['1\n\ufeff2\n', 'malformed', 'byte-order mark', { line: 2, column: 1, record: 1 }],
    ['1\n{"a":', 'truncated', 'ends too early', { line: 2, column: 6, record: 1 }],
    ['1\n[1e999]\n', 'unrepresentable', 'too large', { line: 2, column: 2, pointer: '/1/0' }],
  ])('names the line of the fault in %j', (text, code, cause, place) => {
    expect(errorOf(() => read(text))).toMatchObject({ code, reason: expect.stringContaining(cause), ...place });
  });

  it('adds up the losses of its lines', () => {
    const { losses } = convert('"\\ud800"\n1\n{"a":1,"a":"\\ud800"}\n', 'ndjson', 'json');
    expect(losses).toEqual({ 'lone-surrogate': 2, 'duplicate-key': 1 });
  });

  it('is detected only where JSON does not fit', () => {
    expect(['{"a":1}\n{"a":2}\n', '{"a":1}\n'].map((text) => engine.detect(text, engine.defaults).name)).toEqual([
      'ndjson',
      'json',
    ]);
  });

  it('reads a public file as JSON.parse reads its lines', needs(sharedFile('corpus')), () => {
    const text = readFileSync(sharedPath('corpus/amazon_cellphones.ndjson'), 'utf8');
    expect(JSON.parse(read(text))).toEqual(JSON.parse(`[${text.trim().split('\n')}]`));
  });
});

describe('writing ndjson', () => {
  it('gives each item of an array one line, even if asked to be pretty', () => {
    expect(write('[{"a":[1.0,"\\n"]},18446744073709551616]', { pretty: true })).toBe(
      '{"a":[1.0,"\\n"]}\n18446744073709551616\n',
    );
  });

  it('gives any other value one line, and an empty array none', () => {
    expect([write('{"a":1}'), write('[]')]).toEqual(['{"a":1}\n', '']);
  });

  it('quotes big integers on request', () => {
    expect(write('[9007199254740993,1]', { bigints: 'string' })).toBe('"9007199254740993"\n1\n');
  });
});
