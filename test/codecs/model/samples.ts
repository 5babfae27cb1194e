// Values of every kind on the tape, in typed JSON. They lean towards what some format would take for something else.
const float = ($float, $as?) => ({ $float, $as });
const base64 = (text, encoding: BufferEncoding = 'hex') => Buffer.from(text, encoding).toString('base64');
const bytes = (digits) => ({ $bytes: base64(digits) });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const rubyRange = (begin, end, excl = false) => ({
  $class: 'Range',
  $fields: [
    ['excl', excl],
    ['begin', begin],
    ['end', end],
  ],
});

// biome-ignore format: tables of samples
const TEXTS = [
  '', 'a', 'größe 🙂', 'no', '0644', '1_000', '1e3', '1:30', '.inf', '~', '<<', '=', ':a', '2024-01-15', ' a\n', '\0\x85\u2028', '\ufeffa',
  '$class', '__proto__', '__symbol__a', '__integer__1', '__type', '__ruby_default__', '@a', '3asKNsYzcdGduft', '7',
];
// biome-ignore format: tables of samples
const INTEGERS = [
  0n, -1n, 2n ** 30n, 2n ** 31n, 2n ** 32n, -5000000000n, 2n ** 53n + 1n, -(2n ** 63n), 2n ** 63n, 2n ** 64n, -(2n ** 64n), 10n ** 40n,
];
// biome-ignore format: tables of samples
const FLOATS = [
  '0.0', '-0.0', '1.0', '0.1', '4294967296.0', '9007199254740992.0', '1e21', '1e300', '5e-324', 'Infinity', '-Infinity', 'NaN',
  'NaN:fff8000000000000', 'NaN:7ff8000000000001',
];
// biome-ignore format: tables of samples
const TIMES = [
  '2024-01-15T14:30:05Z', '2024-01-15T00:00:00Z', '2024-01-15T14:30:05.123Z', '2024-01-15T14:30:05.123456Z', '1969-12-31T23:59:59.999999999Z',
  '2024-01-15T14:30:05+00:00', '2024-01-15T14:30:05-00:30', '2024-01-15T14:30:05+05:30', '1900-01-01T00:00:00+00:19:32',
  '0001-01-01T00:00:00Z', '1500-03-01T12:00:00Z', '12024-01-15T00:00:00Z', '-0044-03-15T00:00:00Z', '2200-01-01T00:00:00.001Z',
];
const ELEMENTS = [
  'Int8',
  'Uint8Clamped',
  'Int16',
  'Uint16',
  'Int32',
  'Uint32',
  'Float32',
  'Float64',
  'BigInt64',
  'BigUint64',
];

// biome-ignore format: tables of samples
const LEAVES = [
  [null, true, false, { $undefined: true }, [], {}, { $as: 'Map' }, { $set: [] }, { $tuple: [] }, { $simple: 16 }, { $simple: 255 }],
  INTEGERS.map((value) => ({ $integer: String(value) })),
  ['BigInt', 'Long', 'UnsignedLong'].flatMap(($as, index) => ['1', '900719925474100'].map((digits) => ({ $integer: digits + index, $as }))),
  [...FLOATS.map((text) => float(text)), float('0.1', 'float32'), float('1.0', 'float32'), float('0.5', 'float16'), float('NaN', 'float32')],
  TEXTS,
  TEXTS.map(($symbol) => ({ $symbol })),
  [
    { $ascii: 'a' }, { $raw: 'größe' }, { $raw: '' }, bytes(''), bytes('61'), bytes('ff00'), { ...bytes('ff'), $encoding: null },
    ...['UTF-8', 'US-ASCII', 'ISO-8859-1', 'Shift_JIS'].map(($encoding) => ({ ...bytes('93fa'), $encoding })),
    { $ascii: 'a', $encoding: 'EUC-JP' }, { ...bytes('6100'), $encoding: 'UTF-16LE' },
    { $symbolBytes: base64('93fa'), $encoding: 'Shift_JIS' }, { $symbolBytes: base64('ff') },
    { $ethereum: `0x${'ab'.repeat(20)}` }, { $ethereum: `0x${'00'.repeat(32)}` },
  ],
  TIMES.map(($time) => ({ $time })),
  [
    ...TIMES.map(($time) => ({ $time, $as: 'DateTime' })),
    { $time: TIMES[0], $as: 'TimeWithZone', $zone: 'UTC' }, { $time: TIMES[7], $as: 'TimeWithZone', $zone: 'Asia/Kolkata' },
    { $time: TIMES[5], $as: 'TimeWithZone', $zone: 'London' }, { $time: TIMES[5], $zone: 'GMT' }, { $time: TIMES[5], $zone: 'UTC' },
    { $time: TIMES[7], $zone: 'IST' }, { $time: TIMES[0], $zone: null }, { $time: TIMES[0], $subnano: '1/3' },
  ],
  [
    ...['2024-01-15', '1500-02-29', '1582-10-10', '0001-01-01', '12024-01-15', '-0044-03-15'].map(($date) => ({ $date })),
    { $date: '2024-01-15', $reform: 'gregorian' }, { $date: '1700-01-15', $reform: 2361222 }, { $date: '2024-01-15', $reform: 'julian' },
  ],
  [
    ...['19.99', '1.50', '5', '0', '-0', '-0.0', '1e2', '1e400', '1e-400', 'NaN', '-Infinity'].map(($decimal) => ({ $decimal })),
    ...['1/3', '2/4', '0/1', '5/1', '-36893488147419103233/2'].map(($rational) => ({ $rational })),
  ],
  [
    ...['', 'i', 'm', 'x', 'n', 'mix', 16, 17, 64].map(($flags) => ({ $regexp: { $ascii: 'a.b' }, $flags })),
    { $regexp: 'é', $flags: 16 }, { $regexp: 'a' }, { $regexp: { $raw: 'a' } }, { $regexp: { $raw: 'é' }, $flags: 16 }, { $regexp: { $ascii: '^a$' } }, { $regexp: { $ascii: '\\Aa/' } },
    { $regexp: { ...bytes('93fa'), $encoding: 'Shift_JIS' }, $flags: 16 },
    ...['', ...'dgimsuvy', 'is'].map(($flags) => ({ $regexp: 'a.b', $flags, $as: 'JavaScript' })),
    ...['', 'é', 'a/b', '\n', '('].map(($regexp) => ({ $regexp, $as: 'JavaScript' })),
  ],
  ELEMENTS.flatMap((type) => [[], [1, 2]].map(($typedArray) => ({ $typedArray, $as: `${type}Array` }))),
  [
    { $constant: 'User' }, { $constant: 'A::B', $as: 'module' }, { $constant: 'User', $as: 'either' },
    { $constant: 'shop.User', $language: 'python' }, { $class: 'Blob', ...bytes('01ff') }, { $class: 'Blob', $dump: 'text' },
    { $class: 'Time', ...bytes('00') }, { $class: 'BigDecimal', ...bytes('00') }, { $class: 'Complex', $value: [1, 2] },
    rubyRange(1, 2), rubyRange('a', 'z', true), rubyRange(null, 1.5),
  ],
  [
    { $error: 'Error', message: 'a' }, { $error: 'TypeError', message: '', stack: 'at', code: 1 }, { $error: 'Error' },
    { $error: 'HttpError', $as: 'RangeError', message: 'a' }, { $error: 'TypeError', $as: 'Error', message: 'a' },
    { $error: 'Error', stack: 'at', message: 'a' }, { $error: 'Error', message: 1 }, { $error: 'Error', message: 'a', name: 'b' },
    { $error: 'Error', message: 'a', stack: null }, { $error: 'Error', message: 'a', stack: { $undefined: true } },
  ],
];

/** A payload for each size that some format gives a meaning. */
const PAYLOADS = [0, 1, 4, 8, 9, 12, 20, 32].map((length) => bytes('01'.repeat(length)));
const EXTENSION_TYPES = range(-128, 127);
const TAGS = [...range(0, 110), ...range(256, 260), 1001, 1004, 55799, 57342, 57343, 57344, 2 ** 32 + 90];
// biome-ignore format: tables of samples
const NAMED_TAGS = [
  'Point', '', '!', '!a b', '!!str', '!!set', '!ruby/object:User', '!ruby/symbol', 'ruby/set', 'tag:yaml.org,2002:int', 'Blob', 'File', 'FileList',
];
const TAGGED = [5, 1.5, 'a', TIMES[0], '2024-01-15', bytes('0102030405060708'), [1, 2], ['a', []], { a: 1 }, null];
// biome-ignore format: tables of samples
const CLASSES = [
  'User', 'A::B', 'Set', 'OpenStruct', 'Range', 'Rational', 'Complex', 'Date', 'DateTime', 'Time', 'Hash', 'Object', 'Symbol', 'Größe',
];

/** Each makes a container of the values that `next` returns. `pick` chooses from a list. */
const CONTAINERS = [
  (next) => [next(), next()],
  (next) => ({ $tuple: [next()] }),
  (next) => ({ $set: [next(), next()] }),
  (next) => ({ $set: [next()], $as: 'frozen' }),
  (next) => ({ $set: Array(2).fill(next()) }),
  (next, pick) => ({
    $map: [
      [pick(TEXTS), next()],
      ['b', 1],
    ],
    $as: pick([undefined, 'Map']),
  }),
  (next) => ({
    $map: [
      [next(), 1],
      [next(), 2],
    ],
  }),
  (next) => ({ $map: Array(2).fill([next(), 1]) }),
  (next, pick) => ({ $tag: pick(pick([TAGS, NAMED_TAGS])), $value: next() }),
  (next, pick) => ({ $class: pick(CLASSES), $fields: [[pick(['@', '@', '']) + pick(['a', ...TEXTS]), next()]] }),
  (next) => ({
    $class: 'User',
    $fields: [
      ['@a', 1],
      ['@a', next()],
    ],
  }),
  (next, pick) => ({ $class: 'User', $language: pick(['python', 'php']), a: next() }),
  (next, pick) => ({ $struct: pick(CLASSES), $fields: [[pick(['x', ...TEXTS]), next()]] }),
  (next, pick) => ({
    $class: pick(CLASSES),
    $value: pick([['a', next()], { a: next() }]),
    $as: pick([undefined, undefined, 'data']),
  }),
  (next) => ({ $class: 'OpenStruct', $value: { $keys: 'symbol', a: next() } }),
  (next) => ({ $error: 'Error', message: 'a', cause: next() }),
  (next) => rubyRange(next(), next()),
  (next, pick) => ({
    $subclass: pick(['Tags', 'Hash', 'ActiveSupport::HashWithIndifferentAccess']),
    $value: pick([[next()], { a: next() }, 'a']),
  }),
  (next, pick) => ({ $extended: ['Audited'], $value: pick(['a', [next()], { $class: 'User', a: next() }]) }),
  (next, pick) => ({ $variables: { note: next() }, $value: pick(['a', [1], {}, { $time: TIMES[0] }]) }),
  (next) => ({ $default: next(), a: 1 }),
  (next, _pick, $id) => [{ $id, $value: next() }, { $ref: $id }],
  (next, _pick, $id) => ({ $map: [[{ $id, $value: next() }, { $ref: $id }]] }),
  (next, pick, $id) => ({
    $id,
    ...pick([{ a: { $ref: $id }, b: next() }, { $set: [{ $ref: $id }] }, { $tag: 99, $value: [{ $ref: $id }] }]),
  }),
];

/** A document is an array, because every NDJSON document is one. */
const documentOf = (value) => JSON.stringify([value]);

/** Each leaf as a value and as a key. */
export const LEAF_SAMPLES = LEAVES.flat().flatMap((leaf) => [leaf, { $map: [[leaf, 1]] }].map(documentOf));

/** Every extension type and many tags, each with contents that it might have a meaning for. */
export const NUMBERED_SAMPLES = {
  EXTENSION: EXTENSION_TYPES.flatMap(($ext) => PAYLOADS.map((payload) => documentOf({ $ext, ...payload }))),
  TAG: [...TAGS, ...NAMED_TAGS].flatMap(($tag) => TAGGED.map(($value) => documentOf({ $tag, $value }))),
};

/** A small document, so that it is often exact in a format that holds little. */
export function randomValue(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  let ids = 0;
  function value(depth) {
    const choice = random();
    if (depth > 0 && choice < 0.6) return pick(CONTAINERS)(() => value(depth - 1), pick, ++ids);
    if (choice > 0.97) return { $ext: pick(EXTENSION_TYPES), ...pick(PAYLOADS) };
    return choice > 0.85 ? pick(TAGGED) : pick(pick(LEAVES));
  }
  return documentOf(value(2));
}
