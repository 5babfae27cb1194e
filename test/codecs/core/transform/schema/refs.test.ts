// Ajv is the oracle. Each possible target accepts one number, so the number that Ajv accepts shows which one it chose.
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { locateRoot, RefResolver } from '../../../../../codecs/index.js';
import { decode, encode } from '../../../../../src/index.js';

const MARKS = [1, 2, 3, 4];
const mark = (number, keywords = {}) => ({ ...keywords, const: number });
const to = ($ref, keywords = {}) => ({ ...keywords, allOf: [{ $ref }] });

function ajvTarget(schema, shared) {
  const validate = new Ajv({ strict: false, schemas: shared }).compile(schema);
  return MARKS.filter((number) => validate(number));
}

function ourTarget(schema, shared = []) {
  const resolver = new RefResolver(shared);
  let at = locateRoot(schema);
  while (at !== undefined && at.schema.const === undefined) {
    const { $ref, allOf } = at.schema;
    at = $ref === undefined ? at.resource.locate(allOf[0]) : resolver.resolve($ref, at.resource);
  }
  return at?.schema.const;
}

const escaped = { 'a/b': mark(1), 'a~1b': mark(2), 'a b': mark(3), 'a%20b': mark(4) };
const inner = to('#/$defs/x', { $id: 'Inner', $defs: { x: mark(2), y: mark(3, { $anchor: 'deep' }) } });
const library = {
  $id: 'Library',
  $defs: { x: mark(1), old: mark(4, { $id: '#old' }), inner, hop: to('#/$defs/x', { $id: '#hop' }) },
};

describe('agrees with Ajv', () => {
  it.each([
    ['~1', to('#/$defs/a~1b', { $defs: escaped })],
    ['~01', to('#/$defs/a~01b', { $defs: escaped })],
    ['%20', to('#/$defs/a%20b', { $defs: escaped })],
    ['%25', to('#/$defs/a%2520b', { $defs: escaped })],
    ['an array index', to('#/$defs/x/anyOf/1', { $defs: { x: { anyOf: [mark(1), mark(2)] } } })],
    ['$id as an anchor', to('#b', { $defs: { a: mark(1, { $id: '#a' }), b: mark(2, { $id: '#b' }) } })],
    ['$anchor', to('#b', { $defs: { a: mark(1, { $anchor: 'a' }), b: mark(2, { $anchor: 'b' }) } })],
    ['an anchor under the name default', to('#a', { $defs: { default: mark(1, { $anchor: 'a' }) } })],
    ['no anchor in data', to('#a', { default: mark(1, { $id: '#a' }), $defs: { a: mark(2, { $id: '#a' }) } })],
    ['an anchor of the outer schema', to('#deep', { $defs: { inner, own: mark(1, { $anchor: 'deep' }) } })],
    ['Id#anchor', to('Library#old'), [library]],
    ['Id#/pointer', to('Library#/$defs/x'), [library]],
    ['a pointer below an anchor', to('Library#hop'), [library]],
    ['a pointer into a nested $id', to('Library#/$defs/inner'), [library]],
    ['a nested $id of a shared schema', to('Inner'), [library]],
    ['an anchor in a nested $id', to('Inner#deep'), [library]],
    ['a nested $id', to('Inner', { $defs: { inner, x: mark(1) } })],
    ['a nested $id in place', { $defs: { x: mark(1) }, allOf: [inner] }],
    ['Id#', to('A#'), [mark(1, { $id: 'A' })]],
    ['Id#/', to('A#/'), [mark(1, { $id: 'A' })]],
    ['an $id that ends in #', to('A'), [mark(1, { $id: 'A#' })]],
    ['a relative id', to('b', { $id: 'dir/a' }), [mark(1, { $id: 'b' }), mark(2, { $id: 'dir/b' })]],
    ['a relative URL', to('../b', { $id: 'https://x.test/dir/a' }), [mark(1, { $id: 'https://x.test/b' })]],
    ['a relative nested $id', to('https://x.test/b', { $id: 'https://x.test/a', $defs: { b: mark(1, { $id: 'b' }) } })],
    ['a URN', to('urn:x:b#/$defs/x', { $id: 'urn:x:a' }), [{ $id: 'urn:x:b', $defs: { x: mark(1) } }]],
  ])('on %s', (_name, schema, shared = []) => {
    expect([ourTarget(schema, shared)]).toEqual(ajvTarget(schema, shared));
  });

  it.each(['#nope', 'Library#nope', 'Library#deep', 'Library#/$defs/nope', 'Nope'])('that %s is unknown', (ref) => {
    expect(() => ajvTarget(to(ref), [library])).toThrow(/can't resolve/);
    expect(ourTarget(to(ref), [library])).toBeUndefined();
  });
});

it('falls back to the readings of fast-json-stringify', () => {
  expect(ourTarget(to('dir/b', { $id: 'dir/a' }), [mark(1, { $id: 'dir/b' })])).toBe(1);
  expect(ourTarget(to('#/$defs/a%20b', { $defs: { 'a%20b': mark(1) } }))).toBe(1);
  expect(ourTarget(to('#/$defs/a', { $defs: { a: to('#/$defs/b', { $id: 'A' }), b: mark(1) } }))).toBe(1);
});

it('does not follow inherited properties', () => {
  const { resource } = locateRoot({});
  for (const ref of ['#/__proto__', '__proto__']) expect(new RefResolver([]).resolve(ref, resource)).toBeUndefined();
});

it('resolves in a schema object that contains itself', () => {
  const schema = to('B#a', { $id: 'A', $defs: { b: { $id: 'B', $defs: { a: mark(1, { $anchor: 'a' }) } } } });
  schema.$defs.b.$defs.outer = schema;
  expect(ourTarget(schema)).toBe(1);
});

describe('in a schema-bound format', () => {
  const point = { type: 'object', properties: { x: { type: 'integer' }, y: { type: 'integer' } } };
  const schemas = [{ $id: 'Geometry', type: 'string', $defs: { point: { $anchor: 'point', ...point } } }];
  const withField = ($ref) => ({
    properties: { at: { $ref } },
    $defs: { point: { $id: '#point', ...point }, any: true },
  });

  it.each(['#point', 'Geometry#point'])('%s resolves to its anchor', (ref) => {
    const options = { schema: withField(ref), schemas };
    const bytes = encode('unspoken', { at: { x: 1, y: 2 } }, options);
    expect(bytes.toString('hex')).toBe('91920102');
    expect(decode('unspoken', bytes, options)).toEqual({ at: { x: 1, y: 2 } });
  });

  it('a reference to the schema true accepts any value', () => {
    expect(encode('unspoken', { at: 7 }, { schema: withField('#/$defs/any') }).toString('hex')).toBe('9107');
  });

  it.each(['#nope', 'Geometry#nope'])('%s is an error', (ref) => {
    expect(() => encode('unspoken', {}, { schema: withField(ref), schemas })).toThrow(
      expect.objectContaining({ code: 'invalid-schema', message: expect.stringContaining(`refers to "${ref}"`) }),
    );
  });
});
