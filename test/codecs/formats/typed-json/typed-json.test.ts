import { describe, expect, test } from 'vitest';
import { inspect } from '../../../../src/index.js';
import { convert, errorOf, hex, run, toHex, toJson } from '../../../support/index.js';
import { needs, programPeer } from '../../../support/needs.js';
import { anyDocument, nodesOf } from '../../any-tape.js';
import { expectMutantsToSettle } from '../../damage.js';

const jq = programPeer('jq');
const typed = (bytes, from, options?) => convert(bytes, from, 'typed-json', options).bytes.toString();
const rewritten = (text, options?) => typed(text, 'typed-json', options);
const seeds = Array.from({ length: 300 }, (_, seed) => seed);

test.each([
  '{"a":[1,-2.5,"x",null,true,{},[]],"":9007199254740991,"a:b":"$ref"}',
  '{"1":1,"20":2,"4294967295":3,"01":4,"__proto__":{"a":1}}',
])('%s is written as it is', (json) => {
  expect(typed(json, 'json')).toBe(json);
});

test.each([
  ['[1.0,-0.0,1e21]', '[{"$float":"1.0"},{"$float":"-0.0"},{"$float":"1e+21"}]'],
  ['[9007199254740992,-1e0]', '[{"$integer":"9007199254740992"},{"$float":"-1.0"}]'],
  ['{"$ref":"#","$$":1,"$a:b":2,"$":3}', '{"$$ref":"#","$$$":1,"$$a:b":2,"$$":3}'],
  ['{"2":1,"1":2,"3":3}', '{"2":1,"$string:1":2,"$string:3":3}'],
  ['{"b":1,"2":2}', '{"b":1,"$string:2":2}'],
])('the JSON %s is written %s', (json, text) => {
  expect(typed(json, 'json')).toBe(text);
  expect(toJson(text, 'typed-json')).toBe(toJson(json, 'json'));
});

test.each([
  ['ca3dcccccd', '{"$float":"0.1","$as":"float32"}'],
  ['d6ff00000001', '{"$time":"1970-01-01T00:00:01Z"}'],
  ['82 01c0 02c0', '{"$keys":"integer","1":null,"2":null}'],
  ['82 c001 9002', '{"$map":[[null,1],[[],2]]}'],
  ['d405ff', '{"$ext":5,"$bytes":"/w=="}'],
])('the MessagePack %s is written %s', (bytes, text) => {
  expect(typed(hex(bytes), 'msgpack')).toBe(text);
  expect(toHex(text, 'typed-json', 'msgpack')).toBe(hex(bytes).toString('hex'));
});

describe('every kind, variant and flag comes back', () => {
  const texts = seeds.map((seed) => anyDocument(seed, 'typed-json', { pretty: seed % 2 === 0 }).toString());
  const nodes = seeds.map((seed) => anyDocument(seed, 'nodes').toString());
  const expectNodes = (changed) => {
    for (const seed of seeds) expect(nodesOf(changed[seed], 'typed-json').toString(), `seed ${seed}`).toBe(nodes[seed]);
  };

  test('directly', () => expectNodes(texts));
  test('through JavaScript', () => expectNodes(texts.map((text) => JSON.stringify(JSON.parse(text)))));
  test('through jq', needs(jq), () => expectNodes(run(jq, ['-c', '.'], texts.join('\n')).toString().split('\n')));
});

test.each([
  ['{"$float":2}', '{"$float":"2.0"}'],
  ['{"$float":"0.1","$as":"float16"}', '0.1'],
  ['{"$integer":12}', '12'],
  ['[1.0,18446744073709551616]', '[{"$float":"1.0"},{"$integer":"18446744073709551616"}]'],
  ['{"$ascii":"José"}', '"José"'],
  ['{"$keys":"ascii","é":1}', '{"é":1}'],
  ['{"$bytes":"AQ"}', '{"$bytes":"AQ=="}'],
  ['{"$time":"2024-01-15 14:30:05.5z"}', '{"$time":"2024-01-15T14:30:05.500Z"}'],
  ['{"name":"Ada","$class":"User"}', '{"$class":"User","name":"Ada"}'],
  ['{"$id":"unused","$value":[1]}', '[1]'],
  ['[{"$ref":"b"},{"$id":"b","x":{"$ref":"b"}}]', '[{"$id":1,"x":{"$ref":1}},{"$ref":1}]'],
  ['[{"$ref":2},{"$id":1,"a":{"$id":2,"b":{"$ref":1}}}]', '[{"$id":1,"b":{"$id":2,"a":{"$ref":1}}},{"$ref":2}]'],
])('the edit %s is read as %s', (text, meaning) => {
  expect(rewritten(text)).toBe(meaning);
});

test('of repeated names the last wins, as a loss', () => {
  const { bytes, losses } = convert('{"$keys":"symbol","a":1,"a":2}', 'typed-json', 'typed-json');
  expect([bytes.toString(), losses]).toEqual(['{"$keys":"symbol","a":2}', { 'duplicate-key': 1 }]);
});

test.each([
  ['{"a":{"$symbl":"x"}}', '/a/$symbl', 'the tag "$symbl" is unknown; a key of your own is written "$$symbl"'],
  ['{"$sym:a":1}', '/$sym:a', 'the kind of key "sym" is unknown'],
  ['{"$keys":"integer","a":1}', '/a', 'the key "a" is no integer'],
  ['{"$keys":"symbols"}', '/$keys', '$keys must be one of string, symbol'],
  ['[{"$ref":7}]', '/0/$ref', 'no value has the $id "7"'],
  ['[{"$id":1},{"$id":1}]', '/1/$id', 'two values have the $id "1"'],
  ['{"$id":1,"$value":{"$ref":1}}', '/$value', 'only a $ref to itself'],
  ['[{"$id":1,"$value":{"$ref":2}},{"$id":2,"$value":{"$ref":1}}]', '/1/$value', 'only a $ref to itself'],
  ['[{"$id":1},{"$ref":1,"a":2}]', '/1/a', '"a" does not go with $ref'],
  ['{"$symbol":1}', '/$symbol', '$symbol must be a string'],
  ['{"$symbol":"a","$float":"1"}', '/$float', '$float does not go with $symbol'],
  ['{"$map":[],"a":1}', '/a', '"a" does not go with $map'],
  ['{"$zone":"UTC"}', '/$zone', '$zone does not go with'],
  ['{"$map":[[1]]}', '/$map/0', 'an array of a key and a value'],
  ['{"$time":"2024-02-30T00:00:00Z"}', '/$time', '$time must be a time such as'],
  ['{"$time":"2024-01-15T00:00:00Z","$as":"TimeWithZone"}', '', '$time needs the member $zone'],
  ['{"$time":"2024-01-15T00:00:00Z","$order":"zones"}', '/$order', 'some of these words'],
  ['{"$time":"2024-01-15T00:00:00Z","$subnano":"3/2"}', '/$subnano', 'between 0 and 1'],
  ['{"$date":"15.1.2024"}', '/$date', 'a date such as'],
  ['{"$decimal":19.99}', '/$decimal', 'a string such as "19.99"'],
  ['{"$rational":"1/0"}', '/$rational', 'a fraction such as'],
  ['{"$integer":"1.5"}', '/$integer', 'decimal digits'],
  ['{"$float":"1e999"}', '/$float', 'within range'],
  ['{"$float":"1e-60","$as":"float32"}', '/$float', 'within range'],
  ['{"$float":"NaN:7ff0000000000000"}', '/$float', 'within range'],
  ['{"$bytes":"a b"}', '/$bytes', 'valid base64'],
  ['{"$ascii":"é","$encoding":"Shift_JIS"}', '/$ascii', 'write a plain string'],
  ['{"$ext":128,"$bytes":""}', '/$ext', 'from -128 to 127'],
  ['{"$simple":20}', '', 'CBOR reserves'],
  ['{"$typedArray":[1,300],"$as":"Int8Array"}', '/$typedArray/1', 'cannot hold this element'],
  ['{"$regexp":"a","$flags":"g"}', '/$flags', 'the letters mixn'],
  ['{"a":{"$class":1}}', '/a', 'needs a class name'],
  ['{"$class":"A","$string:b":1}', '', 'named fields'],
  ['{"$tag":-1,"$value":1}', '', 'a tag is neither'],
  ['{"$value":[],"$default":0}', '', 'only a map can have a default'],
  ['[{"$subclass":"A","$value":{"$id":1}},{"$ref":1}]', '/0', 'a part of a value'],
])('%s is refused at "%s"', (text, pointer, message) => {
  const error = errorOf(() => rewritten(text));
  expect([error.code, error.pointer, error.message]).toEqual(['malformed', pointer, expect.stringContaining(message)]);
});

test('a mistake has its line and column', () => {
  expect(errorOf(() => rewritten('{\n  "a": {"$date": "soon"}\n}'))).toMatchObject({ line: 2, column: 18 });
  expect(errorOf(() => rewritten('{\n  "a": 1,\n}')).message).toMatch(/^Invalid typed-json: trailing comma/);
});

describe('limits', () => {
  test('depth counts the levels of the value, not of its JSON', () => {
    const level = '{"$value":[],"$variables":{"$fields":[["a",1],["a",';
    const nested = (depth) => `${level.repeat(depth)}{"$typedArray":[1],"$as":"Int8Array"}${']]}}'.repeat(depth)}`;
    expect(rewritten(nested(999))).toBe(nested(999));
    expect(errorOf(() => rewritten(nested(1000))).code).toBe('too-deep');
    expect(errorOf(() => rewritten(`${'['.repeat(1001)}${']'.repeat(1001)}`)).code).toBe('too-deep');
  });

  test('no depth reaches the call stack', () => {
    const text = `${'{"$set":['.repeat(15_000)}${']}'.repeat(15_000)}`;
    expect(rewritten(text, { limits: { maxDepth: Infinity } })).toBe(text);
  });

  test.each(['{"$integer":"N"}', '{"$rational":"1/N"}', '{"$integer:N":1}'])('the digits in %s count', (form) => {
    const text = form.replace('N', '1'.repeat(31));
    expect(errorOf(() => rewritten(text, { limits: { maxDigits: 30 } })).code).toBe('too-many-digits');
  });
});

test('a mutant gives one of our errors, or a document that settles', () => {
  const samples = seeds.map((seed) => anyDocument(seed, 'typed-json')).filter(({ length }) => length < 400);
  expectMutantsToSettle('typed-json', samples, 3000);
});

test('the inspector shows each value where its form stands', () => {
  const { tree } = inspect(Buffer.from('[1, {"$symbol":"a"}]'), { from: 'typed-json' });
  expect(tree.children).toMatchObject([
    { kind: 'integer', offset: 1, length: 1 },
    { kind: 'symbol', offset: 4, length: 15 },
  ]);
});
