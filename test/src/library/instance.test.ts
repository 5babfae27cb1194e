import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import * as polywire from '../../../src/index.js';
import { engineFor } from '../../../src/library/instance.js';
import { errorOf, hex } from '../../support/index.js';

const { createPolywire, Extension, RubyObject, Tagged } = polywire;

class Box {
  constructor(content) {
    this.content = content;
  }
}
class Crate extends Box {}

const boxTag = { class: Box, tag: 'box', encode: (box) => box.content, decode: (content) => new Box(content) };
const boxExtension = { class: Box, extension: 5, encode: (box) => box.content, decode: (bytes) => new Box(bytes) };
const lines = { name: 'lines', encode: (value) => JSON.stringify(value), decode: (bytes) => JSON.parse(bytes) };

describe('options', () => {
  test('defaults belong to their instance, and a call overrides them', () => {
    const { encode } = createPolywire({ pretty: true });
    expect(encode('json', [1]).toString()).toBe('[\n  1\n]');
    expect(encode('json', [1], { pretty: false }).toString()).toBe('[1]');
    expect(polywire.encode('json', [1]).toString()).toBe('[1]');
  });

  test('an instance has one engine', () => {
    const instance = createPolywire({ formats: [lines] });
    expect(engineFor(instance)).toBe(engineFor(instance));
    expect(engineFor(instance).registry.byMediaType('application/x-lines').name).toBe('lines');
  });

  test.each([
    [{ symbols: 'kept' }, 'Valid values: string, keep'],
    [{ type: [] }, 'Unknown option "type"'],
    [{ types: [null] }, 'types[0]: it needs exactly one of extension, tag, ruby'],
    [{ types: [{ ...boxTag, extension: 1 }] }, 'exactly one of'],
    [{ types: [{ ...boxExtension, extension: -1 }] }, 'the timestamp'],
    [{ types: [{ ...boxExtension, extension: 128 }] }, 'from -128 to 127'],
    [{ types: [{ ...boxTag, tag: -1 }] }, 'a tag is'],
    [{ types: [{ ...boxTag, class: 'Box' }] }, 'it needs a class'],
    [{ types: [{ class: Box, ruby: 'Box', as: '_dump' }] }, 'the function encode'],
    [{ types: [boxExtension], constants: [{ value: {}, extension: 5 }] }, 'extension 5 already belongs to types[0]'],
    [{ constants: [{ value: 1, tag: 1 }] }, 'an object, a function or a symbol'],
    [{ formats: [{ ...lines, name: 'json' }] }, 'already belongs'],
    [{ formats: [{ ...lines, holds: ['dates'] }] }, 'holds may list'],
    [{ formats: [{ ...lines, mediaTypes: ['lines'] }] }, 'type/subtype'],
    [{ formats: [{ name: 'a' }] }, 'encode and decode'],
  ])('%o is refused at once', (options, message) => {
    const error = errorOf(() => createPolywire(options));
    expect([error.code, error.message]).toEqual(['invalid-option', expect.stringContaining(message)]);
  });
});

describe('custom types', () => {
  test('no other instance knows them', () => {
    const bytes = createPolywire({ types: [boxExtension] }).encode('msgpack', new Box(Buffer.of(9)));
    expect(polywire.decode('msgpack', bytes)).toStrictEqual(new Extension(5, Buffer.of(9)));
  });

  test('they nest, keep their identity, and the nearest ancestor decides', () => {
    const crateTag = { ...boxTag, class: Crate, tag: 7n, decode: (content) => new Crate(content) };
    const { decode, encode } = createPolywire({ types: [boxTag, crateTag] });
    const box = new Box(new Crate([1]));
    const bytes = encode('tagged', [box, box]);
    const [first, second] = decode('tagged', bytes);
    expect(first).toStrictEqual(box);
    expect(second).toBe(first);
    expect(polywire.decode('tagged', bytes)[0]).toStrictEqual(new Tagged('box', new Tagged(7, [1])));
  });

  test('a cycle through a function is refused, and one through copied fields is kept', () => {
    const box = new Box();
    box.content = [box];
    const byFunction = createPolywire({ types: [boxTag] });
    const error = errorOf(() => byFunction.decode('tagged', byFunction.encode('tagged', box)));
    expect(error).toMatchObject({ code: 'cycle', pointer: '/$value/0' });
    const byFields = createPolywire({ types: [{ class: Box, ruby: 'Box' }] });
    const copy = byFields.decode('marshal', byFields.encode('marshal', box));
    expect([copy instanceof Box, copy.content[0] === copy]).toEqual([true, true]);
  });

  test('a field calls no setter of a known class, and an unknown class stays data', () => {
    class Guarded {
      set admin(_value) {
        throw new Error('called');
      }
    }
    const { decode, encode } = createPolywire({ types: [{ class: Guarded, ruby: 'Guarded' }] });
    const bytes = encode('marshal', [new RubyObject('Guarded', { '@admin': 1 }), new RubyObject('Function')]);
    const [known, unknown] = decode('marshal', bytes);
    expect([known instanceof Guarded, { ...known }]).toEqual([true, { admin: 1 }]);
    expect(unknown).toStrictEqual(new RubyObject('Function'));
  });

  test('a constant may be a plain object or a function', () => {
    const constants = [
      { value: {}, tag: 1000 },
      { value: Math.max, tag: 1001 },
    ];
    const { decode, encode } = createPolywire({ constants, omitUndefined: true });
    const bytes = encode('cbor', { a: constants[0].value, b: Math.max, c: {} });
    expect(bytes).toEqual(hex('a3 6161 d903e8f6 6162 d903e9f6 6163 a0'));
    const { a, b, c } = decode('cbor', bytes);
    expect([a === constants[0].value, b === Math.max, c === a]).toEqual([true, true, false]);
  });

  test('a fallback that gives another unknown value is not asked again', () => {
    const { encode } = createPolywire({ fallback: () => () => 1 });
    expect(errorOf(() => encode('json', [Symbol('a')]))).toMatchObject({ code: 'unrepresentable', pointer: '/0' });
  });

  test('the hook sees objects innermost first, and cannot replace one that contains itself', () => {
    const seen = [];
    polywire.decode('json', '{"a":[{"b":{}}]}', { onObject: (object) => void seen.push(Object.keys(object).join()) });
    expect(seen).toEqual(['', 'b', 'a']);
    const cyclic = {};
    cyclic.self = cyclic;
    const bytes = polywire.encode('tagged', cyclic);
    expect(errorOf(() => polywire.decode('tagged', bytes, { onObject: () => 1 })).code).toBe('cycle');
  });

  test("a function's own error passes through, and the instance works afterwards", () => {
    const failure = new Error('mine');
    const fail = () => {
      throw failure;
    };
    const { decode, encode } = createPolywire({ types: [{ ...boxExtension, encode: fail, decode: fail }] });
    expect(() => encode('msgpack', ['a string that waits in a batch', new Box()])).toThrow(failure);
    expect(() => decode('msgpack', hex('d40500'))).toThrow(failure);
    expect(decode('msgpack', encode('msgpack', ['another that waits']))).toEqual(['another that waits']);
  });
});

describe('a custom format', () => {
  const { convert, encode, inspect } = createPolywire({ formats: [lines] });

  test('gets only what it holds', () => {
    const bytes = encode('tagged', [new Map([['a', 5n]]), new Set([Buffer.of(1)]), new Date(0)]);
    const result = convert(bytes, { from: 'tagged', to: 'lines' });
    expect(result.bytes.toString()).toBe('[{"a":5},["AQ=="],"1970-01-01T00:00:00Z"]');
    expect(result.losses).toEqual({ 'set-to-array': 1, 'bytes-to-base64': 1, 'time-to-string': 1 });
    expect(errorOf(() => encode('lines', [2n ** 53n]))).toMatchObject({ code: 'unrepresentable', pointer: '/0' });
  });

  test('is read under the limits, and its faults are our errors', () => {
    const read = (text, limits) => errorOf(() => convert(text, { from: 'lines', to: 'json', limits }));
    expect(read('[[1]]', { maxDepth: 1 }).code).toBe('too-deep');
    expect(read('{secret')).toMatchObject({ code: 'malformed', cause: expect.any(SyntaxError) });
    expect(read('{secret').message).not.toContain('secret');
  });

  test('can be inspected', () => {
    const { tree, formats } = inspect('{"a":[1,"b"]}', { from: 'lines' });
    expect(tree.children[0].children.map(({ kind }) => kind)).toEqual(['integer', 'string']);
    expect(formats).toContainEqual({ format: 'lines', size: 13, losses: {} });
  });
});

test('a stream reports its losses when it ends', async () => {
  const reports = [];
  const stream = polywire.createConvertStream({ from: 'msgpack', to: 'ndjson', onLosses: (all) => reports.push(all) });
  await once(stream.end(hex('c40101 c40102')).resume(), 'end');
  expect(reports).toEqual([{ 'bytes-to-base64': 2 }]);
  expect(errorOf(() => polywire.createConvertStream({ to: 'ndjson' })).message).toContain('for "from"');
});
