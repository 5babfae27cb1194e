import { describe, expect, it } from 'vitest';
import { Budget } from '../../../../../codecs/core/base/budget.js';
import { convert, createConvertStream, decode, encode } from '../../../../../src/index.js';
import { declaredBy, selfDescribing } from '../../../../support/formats.js';
import { engine, errorOf, hex, run, SEED, seededRandom } from '../../../../support/index.js';
import { needs, rubyPeer } from '../../../../support/needs.js';

const cycles = 'ref';
const cut = (typedJson, options = {}) => convert(typedJson, { from: 'typed-json', to: 'json', cycles, ...options });
const text = (typedJson, options?) => cut(typedJson, options).bytes.toString();

/** A user whose post refers back to the user, as Ruby dumps it. */
const USER = hex(
  '04087b0649220975736572063a0645547b074922096e616d65063b005449220661063b005449220a706f737473063b00545b067b0640064007',
);
const USER_JSON = '{"user":{"name":"a","posts":[{"user":{"$ref":"/user"}}]}}';

/** Each of the nodes has all of them as its items. */
function completeGraph(size) {
  const nodes = Array.from({ length: size }, () => []);
  for (const node of nodes) node.push(...nodes);
  return nodes[0];
}

function randomGraph(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const nodes = Array.from({ length: 5 }, () => (random() < 0.5 ? [] : {}));
  for (const node of nodes) {
    for (const key of ['z', 'a/b', '~', ''].filter(() => random() < 0.5))
      node[Array.isArray(node) ? node.length : key] = random() < 0.8 ? pick(nodes) : 'leaf';
  }
  return nodes[0];
}

/** The option's definition. */
function modelOf(value, pointer = '', ancestors = new Map()) {
  if (typeof value !== 'object') return value;
  if (ancestors.has(value)) return { $ref: ancestors.get(value) };
  const inner = new Map(ancestors).set(value, pointer);
  const child = (key) => modelOf(value[key], `${pointer}/${key.replace('~', '~0').replace('/', '~1')}`, inner);
  const keys = Object.keys(value);
  return Array.isArray(value) ? keys.map(child) : Object.fromEntries(keys.map((key) => [key, child(key)]));
}

const countValues = (value) =>
  typeof value !== 'object'
    ? 1
    : Object.values(value).reduce((sum, child) => sum + countValues(child) + (Array.isArray(value) ? 0 : 1), 1);

it('refuses a cycle by default, and advises the option', () => {
  const error = errorOf(() => convert(hex('04085b064000'), { from: 'marshal', to: 'json' }));
  expect(error).toMatchObject({ code: 'cycle', pointer: '/0', message: expect.stringContaining("{ cycles: 'ref' }") });
  expect(errorOf(() => encode('json', completeGraph(1))).message).toContain("{ cycles: 'ref' }");
});

describe('cycles=ref', () => {
  it.each(selfDescribing.filter((name) => !declaredBy(name).has('REFERENCE') || name === 'marshal-json'))(
    'cuts a cycle for %s',
    (to) => {
      const { bytes, losses } = convert(USER, { from: 'marshal', to, cycles });
      const json = convert(bytes, { from: to, to: 'json', select: to === 'ndjson' ? '/0' : undefined }).bytes;
      expect([json.toString(), losses]).toEqual([USER_JSON, { 'cycle-cut': 1 }]);
    },
  );

  it('cuts a cycle for the typed form of marshal-json, which has references but no cycles', () => {
    const { bytes } = convert(USER, { from: 'marshal', to: 'marshal-json', form: 'typed', cycles });
    expect(decode('marshal-json', bytes, { form: 'typed' })).toEqual(JSON.parse(USER_JSON));
  });

  it('leaves a cycle to a target that has references', () => {
    expect(convert(USER, { from: 'marshal', to: 'marshal', cycles })).toEqual({ bytes: USER, losses: {} });
  });

  it('is a loss under strict', () => {
    const error = errorOf(() => convert(USER, { from: 'marshal', to: 'json', cycles, strict: true }));
    expect(error).toMatchObject({ code: 'lossy', pointer: '/user/posts/0/user' });
  });

  it(`agrees with its definition in convert, decode and encode, and counts the result exactly (SEED=${SEED})`, () => {
    const random = seededRandom(SEED);
    for (let round = 0; round < 100; round++) {
      const graph = randomGraph(random);
      const expected = modelOf(graph);
      const dump = encode('tagged', graph);
      const maxValues = countValues(expected);
      const { bytes } = convert(dump, { from: 'tagged', to: 'json', cycles, limits: { maxValues } });
      expect(bytes.toString()).toBe(JSON.stringify(expected));
      expect(decode('tagged', dump, { references: 'copy', cycles })).toEqual(expected);
      expect(JSON.parse(encode('json', graph, { cycles, sortKeys: true }).toString())).toEqual(expected);
      expect(decode('cbor', encode('cbor', graph, { references: 'copy', cycles }))).toEqual(expected);
    }
  });

  it('takes an object that encode is given twice for no loss, as it does without the option', () => {
    const shared = [1];
    expect(encode('json', [shared, shared], { cycles, strict: true }).toString()).toBe('[[1],[1]]');
  });

  it.each([
    ['{"$class":"A","b":{"$id":1,"$class":"B","me":{"$ref":1}}}', '/b'],
    ['{"$class":"A","$value":{"$id":1,"me":{"$ref":1}}}', '/$value'],
    ['{"$tag":9,"$value":{"$set":[0,{"$id":1,"me":{"$ref":1}}]}}', '/$value/1'],
    ['{"$map":[[[1,"/"],{"$id":1,"$subclass":"H","me":{"$ref":1}}]]}', '/[1,"~1"]'],
    ['{"$map":[[{"$bytes":"/w=="},{"$id":1,"me":{"$ref":1}}]]}', '/~1w=='],
    [`{"${'k'.repeat(5000)}":{"$id":1,"me":{"$ref":1}}}`, `/${'k'.repeat(5000)}`],
  ])('names the value as the result shows it: %#', (source, pointer) => {
    expect(decode('json', text(source), { select: `${pointer}/me` })).toEqual({ $ref: pointer });
  });

  it('cuts a cycle that passes through a key, and refuses one that lies in a key', () => {
    expect(JSON.parse(text('{"$id":1,"$map":[[{"$ref":1},1]]}'))).toEqual({ '{"$ref":""}': 1 });
    expect(errorOf(() => cut('{"$map":[[{"$id":1,"$value":[{"$ref":1}]},1]]}')).code).toBe('cycle');
  });

  it('starts a pointer at the selected value', () => {
    const options = { from: 'marshal', to: 'json', cycles };
    expect(decode('json', convert(USER, { ...options, select: '/user/posts/0' }).bytes)).toEqual({
      user: { name: 'a', posts: [{ $ref: '' }] },
    });
  });

  it('starts a pointer at its record, in a sequence as in a stream', async () => {
    const source = Buffer.concat([USER, USER]);
    const options = { from: 'marshal', to: 'ndjson', cycles };
    const stream = createConvertStream(options).end(source);
    expect(Buffer.concat(await stream.toArray()).toString()).toBe(`${USER_JSON}\n${USER_JSON}\n`);
    expect(convert(source, { ...options, sequence: true }).bytes.toString()).toBe(`${USER_JSON}\n${USER_JSON}\n`);
    const records = convert(source, { ...options, to: 'tlpack', sequence: true }).bytes;
    expect(decode('tlpack', records, { sequence: true })).toEqual(Array(2).fill(JSON.parse(USER_JSON)));
    // No record is the whole sequence, so that is copied into the record.
    const all = '{"$id":1,"$value":[{"all":{"$ref":1}}]}';
    expect(text(all, { to: 'ndjson' })).toBe('{"all":[{"all":{"$ref":"/all"}}]}\n');
  });

  it('finds the pointers of many cycles in linear time', () => {
    const entries = Array.from({ length: 5000 }, (_, id) => `"k${id}":{"$id":${id},"me":{"$ref":${id}}}`);
    const result = JSON.parse(text(`{${entries}}`, { limits: { maxWork: 10e6 } }));
    expect(result.k4999).toEqual({ me: { $ref: '/k4999' } });
  });

  it('refuses a dense graph by counting, before it copies anything', () => {
    const dump = encode('marshal', completeGraph(13));
    const [from, to] = ['marshal', 'json'].map((name) => engine.registry.get(name));
    const budget = new Budget(Infinity);
    const options = engine.resolve({ cycles, limits: { maxValues: 1e6 } });
    expect(errorOf(() => engine.transcode(dump, from, to, options, budget)).code).toBe('too-many-values');
    // Copying takes twelve steps a value.
    expect(budget.spent).toBeLessThan(1e6);
    expect(errorOf(() => engine.transcode(dump, from, to, options, new Budget(1e5))).code).toBe('too-much-work');
    expect(errorOf(() => encode('json', completeGraph(13), { cycles })).code).toBe('too-many-values');
  });

  const activeRecord = rubyPeer('active_record', 'sqlite3');
  it('gets an Active Record model with its associations into JSON', needs(activeRecord), () => {
    const script = `
      ActiveRecord::Base.establish_connection(adapter: 'sqlite3', database: ':memory:')
      schema = ActiveRecord::Base.connection
      schema.create_table(:users) { |table| table.string :name; table.timestamps }
      schema.create_table(:posts) { |table| table.references :user; table.decimal :price, precision: 6, scale: 2 }
      schema.create_table(:comments) { |table| table.references :post; table.text :body }
      class User < ActiveRecord::Base; has_many :posts; end
      class Post < ActiveRecord::Base; belongs_to :user; has_many :comments; end
      class Comment < ActiveRecord::Base; belongs_to :post; end
      user = User.create!(name: 'Ada')
      10.times { user.posts.create!(price: 1.5).comments.create!([{ body: 'First' }, { body: 'Second' }]) }
      $stdout.binmode.write(Marshal.dump(User.includes(posts: :comments).first))`;
    const dump = run(activeRecord, ['-W0', '-ractive_record', '-e', script]);
    expect(errorOf(() => convert(dump, { from: 'marshal', to: 'json' })).code).toBe('cycle');
    const { bytes, losses } = convert(dump, { from: 'marshal', to: 'json', cycles });
    const pointers = [...bytes.toString().matchAll(/"\$ref":"(.*?)"/g)].map(([, pointer]) => pointer);
    expect(pointers).toHaveLength(losses['cycle-cut']);
    const classes = [...new Set(pointers)].map((pointer) => decode('json', bytes, { select: `${pointer}/$class` }));
    expect(classes).toEqual(expect.arrayContaining(['User', 'Post']));
    expect(bytes.toString()).toContain('"Second"');
  });
});

it('keeps the identity of a selected value that a cycle leads back to', () => {
  const post = decode('marshal', USER, { select: '/user/posts/0' });
  expect(post.user.posts[0]).toBe(post);
});
