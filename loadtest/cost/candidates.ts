// Inputs that are likely to cost more than their size says: a small value, multiplied in one of the ways that formats
// allow, in any format or dialect, compressed or pasted, with any options.
import { readdirSync, readFileSync } from 'node:fs';
import { CodecError, createEngine, type Options } from '#dist/codecs/index.js';
import { doubling, list } from '../support/costly-inputs.js';
import { WRAPPERS } from './wrappers.js';

export interface Candidate {
  readonly bytes: Buffer;
  readonly from: string;
  /** A format, `decode` or `detect`. */
  readonly to: string;
  readonly options?: Options;
  /** How the input was made. */
  readonly recipe: string;
}

type Input = Pick<Candidate, 'bytes' | 'recipe'>;
/** Writes typed JSON as an input. */
type Write = (json: string) => Buffer | undefined;

const engine = createEngine();
const FORMATS = engine.registry.formats.filter(({ schemaBound }) => !schemaBound).map(({ name }) => name);
const VECTORS = new URL('../../test/fixtures/vectors/', import.meta.url);
const MAX_SAMPLE_BYTES = 400;
const MAX_BYTES = 300_000;
const LIMITS = { maxOutput: MAX_BYTES, maxWork: 5_000_000 };

/** Values that take a slow path somewhere, and that the samples lack. */
const SLOW_LEAVES = [
  '2.4703282292062327208829e-324',
  `1${'0'.repeat(300)}`,
  '{"$rational":"354224848179261915075/218922995834555169026"}',
  '{"$decimal":"1e-30"}',
  '{"$regexp":"[\\\\p{L}--\\\\p{Lu}]","$flags":"iv","$as":"JavaScript"}',
  '{"$regexp":"(?<a>\\\\W)\\\\p{L}","$flags":"iu","$as":"JavaScript"}',
  '{"$bytes":"gIGC","$encoding":"IBM437"}',
  '{"$bytes":"/4H/","$encoding":"Shift_JIS"}',
  '{"$bytes":"oCCg","$encoding":"ISO-8859-9"}',
  '{"$error":"TypeError","message":"x"}',
  '{"$typedArray":[1,2,3],"$as":"Float32Array"}',
  '{"$time":"2024-01-15T15:30:05.123456789+01:00"}',
  '{"1000":1,"1":2}',
  '"\\u0000\\n\\u2028 é"',
  `"${'\x7f'.repeat(300)}"`,
  `"${'a\\n'.repeat(100)}"`,
];

const withoutIds = (json: string): string => json.replace(/"\$id":\d+,?/g, '').replace(/\{"\$ref":\d+\}/g, 'null');

/** Each makes typed JSON from typed JSON. `count` is how many copies fit. */
const MULTIPLIERS: Record<string, (json: string, count: number) => string> = {
  copies: (json, count) => `[${list(count, () => json)}]`,
  links: (json, count) => `[{"$id":"v","$value":${json}},${list(count * 4, () => '{"$ref":"v"}')}]`,
  doubling: (json) => doubling(14, json),
  keys: (json, count) => `{"$map":[${list(count, (index) => `[[${index},${json}],0]`)}]}`,
  smallMaps: (json, count) => `[${list(count, () => `{"$map":[[${json},0],[-7,0]]}`)}]`,
  members: (json, count) => `{"$set":[${list(count, () => json)}]}`,
  fields: (json, count) => `{${list(count, (index) => `"k${index}":${json}`)}}`,
  nested: (json) => `${'[{"a":'.repeat(200)}${json}${'}]'.repeat(200)}`,
  // The longest run of letters or digits becomes much longer.
  stretched(json, count) {
    const [run] = (json.match(/(?<![$\w])[\w é]+/g) ?? ['']).sort((left, right) => right.length - left.length);
    return json.replace(run, run.repeat(Math.min(count, 2000)));
  },
};

/** Returns undefined if the target cannot hold the document, or it is too large. */
function converted(bytes: Buffer | string, from: string, to: string, options?: Options): Buffer | undefined {
  try {
    return engine.convert(bytes, { ...options, from, to, limits: LIMITS }).bytes;
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

/** What the formats' own libraries wrote, as typed JSON. */
function vectorValues(): string[] {
  return FORMATS.filter((name) => readdirSync(VECTORS).includes(`${name}.json`)).flatMap((name) => {
    const { cases } = JSON.parse(readFileSync(new URL(`${name}.json`, VECTORS), 'utf8')) as {
      cases: { hex: string }[];
    };
    const values = cases.map(({ hex }) => converted(Buffer.from(hex, 'hex'), name, 'typed-json')?.toString());
    return values.filter((json): json is string => json !== undefined && json.length <= MAX_SAMPLE_BYTES);
  });
}

export class Candidates {
  private readonly values = vectorValues();

  constructor(private readonly random: () => number) {}

  next(): Candidate {
    for (;;) {
      const from = this.pick(FORMATS);
      const value = this.pick(this.random() < 0.3 ? SLOW_LEAVES : this.values);
      const to = this.pick(this.random() < 0.25 ? ['decode', 'decode', 'detect'] : FORMATS);
      const dialect = this.someDialect(from);
      const wrapper = this.random() < 0.2 ? this.pick(WRAPPERS) : undefined;
      const write: Write = (json) => {
        const bytes = converted(json, 'typed-json', from, dialect);
        return bytes && (wrapper?.wrap(bytes) ?? bytes);
      };
      const input = this.random() < 0.55 ? this.multipliedValue(value, write) : this.repeatedBytes(value, write);
      if (input === undefined) continue;
      const pasted = wrapper && { input: this.pick(wrapper.inputs) };
      const options = { ...this.someOptions(from, to), ...this.someDialect(to), ...dialect, ...pasted };
      return { ...input, from, to, options };
    }
  }

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  private multipliedValue(value: string, write: Write): Input | undefined {
    let json = withoutIds(value);
    let recipe = json.slice(0, 100);
    for (const share of this.random() < 0.5 ? [1 / 4] : [1 / 100, 1 / 4]) {
      const name = this.pick(Object.keys(MULTIPLIERS));
      json = MULTIPLIERS[name](json, Math.ceil((MAX_BYTES * share) / (json.length + 12)));
      recipe = `${name} of ${recipe}`;
    }
    const bytes = write(json);
    return bytes && { bytes, recipe };
  }

  /** Changes a byte, and repeats a short slice in its place. This finds what no writer of ours would write. */
  private repeatedBytes(value: string, write: Write): Input | undefined {
    const sample = write(value);
    if (sample === undefined || sample.length === 0) return undefined;
    const start = this.below(sample.length);
    if (this.random() < 0.5) sample[this.pick([start, this.below(sample.length)])] = this.below(256);
    const slice = sample.subarray(start, start + this.pick([1, 1, 2, 3, 5, 9, MAX_SAMPLE_BYTES]));
    const middle = Buffer.alloc(Math.floor(MAX_BYTES / 4 / slice.length) * slice.length, slice);
    const bytes = Buffer.concat([sample.subarray(0, start), middle, sample.subarray(start)]);
    return { bytes, recipe: `${slice.toString('hex', 0, 12)} repeated at ${start} in ${sample.toString('hex')}` };
  }

  private someDialect(format: string): Options | undefined {
    const names = Object.keys(engine.registry.formats.find(({ name }) => name === format)?.dialects ?? {});
    return names.length > 0 && this.random() < 0.6 ? ({ dialect: this.pick(names) } as Options) : undefined;
  }

  private someOptions(from: string, to: string): Options {
    const options: Record<string, string | boolean> = {};
    for (const option of engine.registry.options.textOptions) {
      const { name, owners } = option;
      const applies = owners.length === 0 || owners.includes(from) || owners.includes(to);
      // These two have to fit the input, so they are chosen with it.
      if (!applies || name === 'input' || name === 'dialect' || this.random() > 0.12) continue;
      if (option.type === 'boolean') options[name] = true;
      else if (option.type === 'choice') options[name] = this.pick(option.values);
    }
    if (this.random() < 0.05) options.select = this.pick(['/0', '/1/1/1/0', '/k900', '/0/a']);
    return options;
  }
}
