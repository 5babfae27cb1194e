import { describe, expect, test } from 'vitest';
import { convert, rethrowUnlessRefusal, seededRandom } from '../support/index.js';
import { needs } from '../support/needs.js';
import { generatedDumps, ruby, rubyLines } from './ruby/index.js';

const FORM = 'marshal-json';
const dumps = ruby.missing ? [] : generatedDumps(5, 1000);

function attempt(action) {
  try {
    return action();
  } catch (error) {
    rethrowUnlessRefusal(error);
    return undefined;
  }
}

describe.each([
  { form: 'prefixed' },
  { form: 'prefixed', stringMode: 'utf8', instanceVarPrefix: '_' },
  { form: 'typed' },
  { form: 'typed', stringMode: 'binary' },
])('graphs of real Ruby, with %j', needs(ruby), (options) => {
  const converted = () =>
    dumps.flatMap((dump) => {
      const result = attempt(() => convert(dump, 'marshal', FORM, options));
      return result === undefined ? [] : [{ dump, ...result }];
    });

  test('what has no reported loss loads in Ruby as it was', () => {
    const exact = converted().filter(({ losses }) => Object.keys(losses).length === 0);
    expect(exact.length).toBeGreaterThan(300);
    const back = (bytes) => convert(bytes, FORM, 'marshal', { ...options, strict: true }).bytes;
    // US-ASCII comes back as UTF-8, in which Ruby shows a NUL otherwise.
    const shown = rubyLines(
      "inputs.each { |bytes| puts Marshal.load(bytes).inspect.scrub.gsub(/0x\\h{16}/, '').dump }",
      exact.flatMap(({ dump, bytes }) => [dump, back(bytes)]),
    ).map((line) => line.replaceAll('\\x00', '\\u0000'));
    expect(shown.filter((_, line) => line % 2 === 1)).toEqual(shown.filter((_, line) => line % 2 === 0));
  });

  test('a mutation gives a value or one of our errors', () => {
    const random = seededRandom(6);
    const outcomes = converted().map(({ bytes }) => {
      const digits = [...bytes.toString('latin1').matchAll(/\d|(?<=__)[a-z]/g)];
      bytes[digits[Math.floor(random() * digits.length)]?.index ?? 0] = 0x30 + Math.floor(random() * 10);
      return attempt(() => convert(bytes, FORM, random() < 0.5 ? 'marshal' : 'json', options)) === undefined;
    });
    expect(new Set(outcomes)).toEqual(new Set([true, false]));
  });
});
