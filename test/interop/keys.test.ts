// Which keys are the same key, against the hashes, Maps and Sets of each target's language.
import { describe, expect, it } from 'vitest';
import { convert, decode } from '../../src/index.js';
import { errorOf, hex, rethrowUnlessRefusal, run, SEED, seededRandom } from '../support/index.js';
import { needs, pythonPeer } from '../support/needs.js';
import { ruby, rubyLines } from './ruby/index.js';

const float = ($float) => ({ $float });
const base64 = (text, encoding) => Buffer.from(text, encoding).toString('base64');
const range = (end) => ({
  $class: 'Range',
  $fields: [
    ['excl', false],
    ['begin', 1],
    ['end', end],
  ],
});

/** Keys in typed JSON. Those of one family are easy to take for each other. */
// biome-ignore format: a table of samples
const FAMILIES = [
  [0, float('0.0'), float('-0.0'), false, null, { $undefined: true }, { $rational: '0/1' }, { $decimal: '0' }, { $decimal: '-0' }],
  [1, float('1.0'), { $float: '1.0', $as: 'float32' }, true, '1', { $integer: 1, $as: 'BigInt' }, { $integer: 1, $as: 'Long' }],
  [{ $integer: '9007199254740992' }, float('9007199254740992.0'), { $integer: '9007199254740993' }],
  [{ $integer: '18446744073709551616' }, float('18446744073709551616.0'), float('NaN'), float('NaN:fff8000000000000'), float('Infinity')],
  [{ $decimal: '1.5' }, { $decimal: '1.50' }, { $decimal: '15e-1' }, 1.5, { $rational: '3/2' }, { $rational: '6/4' }, { $decimal: 'NaN' }],
  ['a', { $ascii: 'a' }, { $raw: 'a' }, { $bytes: 'YQ==' }, { $symbol: 'a' }, { $ascii: 'a', $encoding: 'Shift_JIS' },
    { $value: 'a', $subclass: 'Title' }, { $value: 'a', $variables: { x: 1 } }, { $bytes: base64('a', 'utf16le'), $encoding: 'UTF-16LE' }],
  ['é', { $raw: 'é' }, { $bytes: base64('é', 'latin1'), $encoding: 'ISO-8859-1' }, { $bytes: base64('é'), $encoding: 'ISO-8859-1' },
    '', { $bytes: '', $encoding: 'UTF-16LE' }, { $bytes: 'YWI=', $encoding: 'UTF-16LE' }, 'ab'],
  [{ $time: '2024-01-15T00:00:00Z' }, { $time: '2024-01-15T01:00:00+01:00' }, { $time: '2024-01-15T00:00:00.000000001Z' },
    { $time: '2024-01-15T00:00:00Z', $subnano: '1/3' }, { $date: '2024-01-15' }, { $time: '2024-01-15T00:00:00Z', $as: 'DateTime' }],
  [[], {}, { $set: [] }, { $tuple: [] }, { $value: [], $subclass: 'Tags' }, { $default: 1 }, { $subclass: 'Hash' }],
  [{ a: 1, b: 2 }, { b: 2, a: 1 }, { $set: [1, 2] }, { $set: [2, 1] }, [1, 2], [2, 1], { $struct: 'Point', x: 1, y: 2 }, range(2), range(3)],
  [{ $class: 'User' }, { $class: 'Money', $value: 1 }, { $constant: 'User' }, { $constant: 'User', $as: 'either' },
    { $class: 'Complex', $value: [1, 2] }, { $class: 'OpenStruct', $value: { $keys: 'symbol', a: 1 } }],
  [{ $regexp: { $ascii: 'a' } }, { $regexp: { $ascii: 'a' }, $flags: 'i' }, { $regexp: 'a', $as: 'JavaScript' }],
];

const pairsWithin = (keys) => keys.flatMap((key, index) => keys.slice(index).map((other) => [key, other]));

/** Each pair within a family, and then some of them inside seeded containers. */
function pairsOfKeys() {
  const random = seededRandom(SEED);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const pairs = FAMILIES.flatMap(pairsWithin);
  const wrappers = [
    (key) => [key],
    (key) => ({ k: key }),
    (key) => ({ $map: [[key, 0]] }),
    (key) => ({ $set: [key] }),
    (key) => ({ $struct: 'Point', x: key, y: 0 }),
  ];
  return [...pairs, ...Array.from({ length: 60 }, () => pick(pairs).map(pick(wrappers)))];
}

const CONTAINERS = {
  map: (keys) => ({ $map: keys.map((key, index) => [key, index]), $as: 'Map' }),
  set: (keys) => ({ $set: keys }),
};

/** Converts a map or set of two keys. `merges` says whether that is reported to make them one. */
function attempt(container, keys, options) {
  const source = JSON.stringify(container(keys));
  try {
    const { bytes, losses } = convert(source, { from: 'typed-json', ...options });
    return { source, bytes, merges: 'duplicate-key' in losses || 'duplicate-member' in losses };
  } catch (error) {
    rethrowUnlessRefusal(error);
    return { source, merges: error.code === 'key-collision' || undefined };
  }
}

describe.each(Object.entries(CONTAINERS))(`two keys of a %s (SEED=${SEED})`, (_name, container) => {
  it('are one in Marshal exactly if they are one in Ruby', needs(ruby), () => {
    // Two NaNs count as one key, though Ruby keeps both unless they are the same object.
    const pairs = pairsOfKeys().filter((keys) => !keys.every((key) => JSON.stringify(key).includes('NaN')));
    const results = pairs.map((keys) => attempt(container, keys, { to: 'marshal' }));
    const written = results.filter(({ bytes }) => bytes !== undefined);
    const differing = (cases) => {
      const dumps = cases.map(({ bytes }) => bytes);
      const sizes = dumps.length === 0 ? [] : rubyLines('inputs.each { |dump| puts Marshal.load(dump).size }', dumps);
      return cases.filter(({ merges }, index) => merges !== (sizes[index] === '1'));
    };
    // A small Hash compares only one byte of each key's hash, and BigDecimal's `eql?` accepts any equal number. So Ruby
    // merges such keys by chance, once in 256 processes.
    const wrong = differing(differing(differing(written)));
    expect(wrong.map(({ source, merges }) => `${merges} ${source}`)).toEqual([]);
    expect(written.length).toBeGreaterThan(results.length * 0.8);
  });

  it.each(['devgrid', 'ebjs', 'backpack'])('are one in %s exactly if they are one in JavaScript', (to) => {
    // Only devgrid has BigInt and Long. Elsewhere a bigint is an integer that decode must not round.
    const alone = (key) => {
      const { bytes } = convert(JSON.stringify([key]), { from: 'typed-json', to });
      const [value] = decode(to, bytes, key?.$as === 'Long' ? { int64: 'long' } : {});
      return typeof value === 'bigint' && to !== 'devgrid' && BigInt(Number(value)) === value ? Number(value) : value;
    };
    const results = pairsOfKeys().map((keys) => ({ keys, ...attempt(container, keys, { to }) }));
    const wrong = results.filter(
      ({ keys, merges }) => merges !== undefined && merges !== (new Set(keys.map(alone)).size === 1),
    );
    expect(wrong.map(({ source, merges }) => `${merges} ${source}`)).toEqual([]);
  });
});

describe('two numbers as keys in YAML', () => {
  const python = pythonPeer('yaml');
  const numbers = FAMILIES.slice(0, 3).flatMap(pairsWithin);

  /** `sizesOf` loads documents that were written without a dialect, where only keys of the same content are one. */
  function expectRulesOf(dialect, sizesOf) {
    const written = numbers
      .map((keys) => ({ keys, ...attempt(CONTAINERS.map, keys, { to: 'yaml', strict: true }) }))
      .filter(({ bytes }) => bytes !== undefined);
    const merges = written.map(({ keys }) => attempt(CONTAINERS.map, keys, { to: 'yaml', dialect }).merges);
    expect(merges).toEqual(sizesOf(written.map(({ bytes }) => bytes)).map((size) => size === '1'));
    expect(merges).toContain(true);
  }

  it('are one in the dialect yaml-1.1 exactly if they are one in PyYAML', needs(python), () => {
    const script = 'import sys, yaml; print(*map(len, yaml.safe_load_all(sys.stdin)), end="")';
    expectRulesOf('yaml-1.1', (texts) => run(python, ['-c', script], texts.join('---\n')).toString().split(' '));
  });

  it('are one in the dialect ruby exactly if they are one in Psych', needs(ruby), () => {
    expectRulesOf('ruby', (texts) =>
      rubyLines('require "yaml"; inputs.each { |text| puts YAML.load(text).size }', texts),
    );
  });
});

it('sets no limit of its own on how deep sets lie in sets', () => {
  const nested = (depth) => ({ $set: depth === 0 ? [] : [1, 2, nested(depth - 1)] });
  for (const to of ['marshal', 'yaml', 'devgrid'])
    expect(convert(JSON.stringify(nested(20)), { from: 'typed-json', to }).losses).toEqual({});
});

describe('a Map whose keys are two equal objects', () => {
  const source = hex('c70e7c0000000281a161010181a1610102');

  it('keeps both in a format of JavaScript', () => {
    expect(convert(source, { from: 'devgrid', to: 'devgrid', strict: true }).bytes).toEqual(source);
  });

  it('has a loss in Marshal, since Ruby would keep one', () => {
    const error = errorOf(() => convert(source, { from: 'devgrid', to: 'marshal', strict: true }));
    expect(error).toMatchObject({
      code: 'lossy',
      pointer: '/(key 1)',
      reason: expect.stringContaining('duplicate-key'),
    });
  });
});
