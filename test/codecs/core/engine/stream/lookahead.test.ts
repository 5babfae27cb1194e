import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { hasSeveralRecords, SequenceConverter } from '../../../../../codecs/index.js';
import { engine } from '../../../../support/index.js';
import { streamed } from '../../../../support/streams.js';

const converterFrom = (name, options?) =>
  new SequenceConverter(engine, engine.registry.get(name), engine.registry.get('ndjson'), engine.resolve(options));

it.each([
  ['[1,\n2]\n\n', false],
  ['[1] // note', false],
  ['[1] /* a */ // b\n', false],
  ['', false],
  ['1 2', true],
  ['[1] /* a */ [2]', true],
])('finds whether %j has several values, however it is encoded and cut', async (text, expected) => {
  for (const bytes of [Buffer.from(text), gzipSync(text), Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    const chunks = Readable.from(Array.from(bytes, (byte) => Buffer.of(byte)));
    expect(await hasSeveralRecords(converterFrom('json', { dialect: 'jsonc' }), chunks)).toBe(expected);
  }
});

it('does not wait for the next separator of a JSON text sequence', () => {
  const converter = converterFrom('json-seq');
  const results = ['\x1e\n', '{\n', '"a":1}', '\n'].map((chunk) => {
    converter.feed(Buffer.from(chunk));
    return converter.next()?.toString();
  });
  expect(results).toEqual([undefined, undefined, undefined, '{"a":1}\n']);
  expect(`${streamed('\x1e1\n\n \x1e\x1e[\n2\n]\n\n', 'json-seq', 'ndjson', 1)}`).toBe('1\n[2]\n');
});
