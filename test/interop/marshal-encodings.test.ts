import { describe, expect, test } from 'vitest';
import { chunkDecoderFor, decodeText } from '../../codecs/core/base/encodings.js';
import { convert, hex, toJson } from '../support/index.js';
import { needs } from '../support/needs.js';
import { ruby, rubyDumps, rubyLines } from './ruby/index.js';

/** For each encoding, a line of its characters of one byte and of every seventh of two, with Ruby's reading. */
const CHARACTERS = `
  pairs = (0x81..0xfe).flat_map { |lead| (0x40..0xfe).map { |trail| [lead, trail].pack('C*') } }
  samples = (0..255).map { |byte| [byte].pack('C') } + pairs.each_slice(7).map(&:first)
  (Encoding.list - [Encoding::BINARY]).each do |encoding|
    known = samples.filter_map do |bytes|
      text = bytes.dup.force_encoding(encoding)
      [bytes.unpack1('H*'), text.encode('UTF-8')] if text.valid_encoding? && text.size == 1 && !encoding.dummy?
    rescue EncodingError
      nil
    end
    puts JSON.generate([encoding.name, known])
  end`;

const COMPLETE =
  /^(ISO-8859-([1-9]|1[0-5])|Windows-(125[0-46-8]|31J)|KOI8-.|Shift_JIS|EUC-JP|IBM437|CP850|IBM866|macRoman|GBK)$/;

describe('text in the encodings of real Ruby', needs(ruby), () => {
  test('a character is read as Ruby reads it or not at all, and in the common encodings always', () => {
    const faults: string[] = [];
    let read = 0;
    for (const [name, characters] of rubyLines(CHARACTERS).map((line) => JSON.parse(line))) {
      for (const [bytes, meant] of characters) {
        const text = decodeText(hex(bytes), name);
        // Newer editions of GB 18030 have real characters where Ruby's has private ones.
        if (name === 'GB18030' && /[\ue000-\uf8ff]/.test(meant)) continue;
        if (text === meant) read++;
        else if (text !== undefined || COMPLETE.test(name)) faults.push(`${name} ${bytes}`);
      }
    }
    expect(faults).toEqual([]);
    expect(read).toBeGreaterThan(20_000);
  });

  test('strings reach JSON as the same text', () => {
    const cases = [
      ['é🙂', 'UTF-16'],
      ['é🙂', 'UTF-32'],
      ['ab', 'UTF-16BE'],
      ['ab', 'UTF-32LE'],
      ['〜—‖−¢£¬', 'Shift_JIS'],
      ['〜—‖−¢£¬', 'EUC-JP'],
      ['～①', 'Windows-31J'],
      ['日本', 'ISO-2022-JP'],
      ['Mitteleuropäische Zeit', 'CP850'],
      ['plain', 'EUC-TW'],
    ];
    const dumps = rubyDumps(cases.map(([text, encoding]) => `'${text}'.encode('${encoding}')`));
    expect(dumps.map((dump) => JSON.parse(toJson(dump, 'marshal')))).toEqual(cases.map(([text]) => text));
  });

  test('what cannot be read stays bytes, and that is reported', () => {
    for (const dump of rubyDumps([
      "'갂'.encode('CP949')",
      "'abc'.encode('IBM037')",
      "'ab'.b.force_encoding('UTF-16')",
    ])) {
      expect(convert(dump, 'marshal', 'json').losses).toEqual({ 'invalid-text-to-bytes': 1 });
    }
  });
});

test('a character may span two chunks', () => {
  const decode = chunkDecoderFor('Shift_JIS');
  expect(decode(hex('1a 81'), false) + decode(hex('60'), true)).toBe('\x1a〜');
});
