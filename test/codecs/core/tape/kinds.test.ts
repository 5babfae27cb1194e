// Each row of the table of kinds against what the product does with a node of that kind.
import { describe, expect, it } from 'vitest';
import { floatText } from '../../../../codecs/core/base/float-text.js';
import { KINDS } from '../../../../codecs/core/tape/kinds.js';
import { Kind } from '../../../../codecs/core/tape/layout.js';
import { decode, inspect } from '../../../../src/index.js';
import { convert, errorOf, seededRandom, toJson } from '../../../support/index.js';

/** By kind: a node in typed JSON, its name, its plain JSON, and the loss on the way. */
const SAMPLES = {
  [Kind.NULL]: ['null', 'null', 'null'],
  [Kind.FALSE]: ['false', 'boolean', 'false'],
  [Kind.TRUE]: ['true', 'boolean', 'true'],
  [Kind.INT]: ['-7', 'integer', '-7'],
  [Kind.UINT]: ['18446744073709551615', 'integer', '18446744073709551615'],
  [Kind.FLOAT]: ['1.0', 'float', '1.0'],
  [Kind.UNDEFINED]: ['{"$undefined":true}', 'undefined', 'null', 'undefined-to-null'],
  [Kind.TIME]: ['{"$time":"2024-01-15T14:30:05Z"}', 'time', '"2024-01-15T14:30:05Z"', 'time-to-string'],
  [Kind.SIMPLE]: ['{"$simple":16}', 'simple', '{"$simple":16}', 'simple-to-map'],
  [Kind.REFERENCE]: ['[{"$id":1,"a":1},{"$ref":1}]', 'array', '[{"a":1},{"a":1}]', 'shared-to-copy'],
  [Kind.STRING]: ['"a"', 'string', '"a"'],
  [Kind.SYMBOL]: ['{"$symbol":"a"}', 'symbol', '"a"', 'symbol-to-string'],
  [Kind.BYTES]: ['{"$bytes":"/w=="}', 'bytes', '"/w=="', 'bytes-to-base64'],
  [Kind.BIG_INTEGER]: ['18446744073709551616', 'integer', '18446744073709551616'],
  [Kind.FOREIGN_STRING]: ['{"$bytes":"6Q==","$encoding":"ISO-8859-1"}', 'string', '"é"', 'encoding-to-utf8'],
  [Kind.FOREIGN_SYMBOL]: ['{"$symbolBytes":"6Q==","$encoding":"ISO-8859-1"}', 'symbol', '"é"', 'symbol-to-string'],
  [Kind.DATE]: ['{"$date":"2024-01-15"}', 'date', '"2024-01-15"', 'date-to-string'],
  [Kind.DECIMAL]: ['{"$decimal":"19.99"}', 'decimal', '"19.99"', 'decimal-to-string'],
  [Kind.RATIONAL]: ['{"$rational":"1/3"}', 'rational', '"1/3"', 'rational-to-string'],
  [Kind.EXTENSION]: ['{"$ext":5,"$bytes":"/w=="}', 'extension', '{"$ext":5,"$bytes":"/w=="}', 'extension-to-map'],
  [Kind.TYPED_ARRAY]: ['{"$typedArray":[1,-2],"$as":"Int16Array"}', 'typed-array', '[1,-2]', 'typed-array-to-array'],
  [Kind.ETHEREUM]: [`{"$ethereum":"0x${'ab'.repeat(20)}"}`, 'ethereum', `"0x${'ab'.repeat(20)}"`, 'ethereum-to-string'],
  [Kind.CLASS]: ['{"$constant":"User"}', 'class', '"User"', 'class-to-string'],
  [Kind.ARRAY]: ['[1,2]', 'array', '[1,2]'],
  [Kind.MAP]: ['{"a":1}', 'map', '{"a":1}'],
  [Kind.SET]: ['{"$set":[1,2]}', 'set', '[1,2]', 'set-to-array'],
  [Kind.REGEXP]: ['{"$regexp":"a","$flags":"i"}', 'regexp', '"/a/i"', 'regexp-to-string'],
  [Kind.TAG]: ['{"$tag":99,"$value":[1]}', 'tag', '{"$tag":99,"$value":[1]}', 'tag-to-map'],
  [Kind.ERROR]: ['{"$error":"Error","message":"m"}', 'error', '{"$class":"Error","message":"m"}', 'object-to-map'],
  [Kind.OBJECT]: ['{"$class":"User","id":1}', 'object', '{"$class":"User","id":1}', 'object-to-map'],
  [Kind.STRUCT]: ['{"$struct":"Point","x":1}', 'struct', '{"$class":"Point","x":1}', 'object-to-map'],
  [Kind.DUMPED_VALUE]: ['{"$class":"X","$value":[1]}', 'dump', '{"$class":"X","$value":[1]}', 'object-to-map'],
  [Kind.DUMPED_BYTES]: ['{"$class":"X","$bytes":"/w=="}', 'dump', '{"$class":"X","$bytes":"/w=="}', 'object-to-map'],
  [Kind.VARIABLES]: ['{"$value":[1],"$variables":{"a":2}}', 'with-variables', '[1]', 'variables-dropped'],
  [Kind.EXTENDED]: ['{"$value":[1],"$extended":["M"]}', 'extended', '[1]', 'module-dropped'],
  [Kind.SUBCLASS]: ['{"$value":[1],"$subclass":"List"}', 'subclass', '[1]', 'class-dropped'],
  [Kind.DEFAULTED]: ['{"a":1,"$default":0}', 'with-default', '{"a":1}', 'default-dropped'],
  [Kind.SPELLED]: ['{"$value":1.5,"$spelling":"marshal:MS41MA=="}', 'float', '1.5'],
};

/** Every pointer into a JSON value, with the value there. */
function members(value, pointer = '') {
  const inner = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  return [[pointer, value], ...inner.flatMap(([key, member]) => members(member, `${pointer}/${key}`))];
}

it('has a sample for every kind', () => {
  expect(Object.keys(SAMPLES)).toEqual(Object.keys(KINDS));
});

describe.each(Object.entries(SAMPLES))('%s: %j', (kind, [typed, name, plain, loss]) => {
  it('shows in plain JSON as its row says', () => {
    const { bytes, losses } = convert(typed, 'typed-json', 'json');
    expect([bytes.toString(), losses]).toEqual([plain, loss === undefined ? {} : { [loss]: 1 }]);
    expect(KINDS[kind].json.loss).toBe(loss);
  });

  it('lets select reach all that plain JSON shows', () => {
    for (const [select, value] of members(JSON.parse(plain))) {
      expect(JSON.parse(toJson(typed, 'typed-json', { select })), select).toEqual(value);
    }
  });

  it('is named by the inspector, and kept by tagged', () => {
    const stored = convert(typed, 'typed-json', 'tagged', { strict: true }).bytes;
    expect(inspect(stored).tree.kind).toBe(name);
    expect(convert(stored, 'tagged', 'typed-json').bytes).toEqual(convert(typed, 'typed-json', 'typed-json').bytes);
  });
});

it.each([
  ['{"$float":"-0.0"}', '/-0.0'],
  ['1e21', '/1e+21'],
  ['2.0', '/2.0'],
  [`{"$ethereum":"0x${'ab'.repeat(20)}"}`, `/0x${'ab'.repeat(20)}`],
])('names the key %s by its text in plain JSON', (key, pointer) => {
  const typed = `{"$map":[[${key},{"$undefined":true}]]}`;
  expect(toJson(typed, 'typed-json')).toBe(`{"${pointer.slice(1)}":null}`);
  expect(toJson(typed, 'typed-json', { select: pointer })).toBe('null');
  expect(errorOf(() => convert(typed, 'typed-json', 'json', { strict: true })).pointer).toBe(pointer);
});

it.each([Kind.SIMPLE, Kind.EXTENSION, Kind.TAG, Kind.OBJECT, Kind.STRUCT, Kind.DUMPED_VALUE, Kind.DUMPED_BYTES])(
  'has a toJSON on the JavaScript class of kind %i that agrees with its row',
  (kind) => {
    const [typed, , plain] = SAMPLES[kind];
    expect(JSON.stringify(decode('typed-json', typed))).toBe(plain);
  },
);

it('writes float text as the JSON kernel does', () => {
  const random = seededRandom(7);
  const floats = Array.from(
    { length: 2000 },
    () => Math.round(random() * 2000 - 1000) * 10 ** Math.round(random() * 60 - 30),
  );
  const texts = [-0, ...floats].map(floatText);
  expect(toJson(`[${texts}]`, 'json')).toBe(`[${texts}]`);
});
