// Pieces that the endpoints describe themselves with: https://spec.openapis.org/oas/v3.1.0
import type { Format } from '../../codecs/core/format/format.js';
import { kebabCase } from '../../codecs/core/format/option-text.js';
import { OPTIONS, type OptionSpec } from '../../codecs/core/format/options.js';

export const LOSS_HEADER = {
  description: 'What changed, and how often: `symbol-to-string=3, time-to-string=1`. Absent when nothing did.',
  schema: { type: 'string' },
};

export const PROBLEMS = {
  '4XX': { $ref: '#/components/responses/Problem' },
  '503': { $ref: '#/components/responses/Unavailable' },
};

const BODY_DESCRIPTION =
  'The format comes from `from`, else Content-Type, else detection. Every option is also a media type parameter.';

function schemaOf(spec: OptionSpec): object {
  if (spec.type === 'choice') return { type: 'string', enum: spec.values };
  return spec.type === 'list' ? { type: 'array', items: { type: 'string' } } : { type: spec.type };
}

/** `from`, `to` and the option table, but for the options that an endpoint cannot take. */
export function conversionParameters(formats: readonly Format[], without: readonly string[] = []): object[] {
  const values = formats.map(({ name }) => name);
  const specs: Record<string, OptionSpec> = {
    from: { type: 'choice', values, description: 'The source format; overrides Content-Type' },
    to: { type: 'choice', values, description: 'The target format; overrides Accept' },
    ...OPTIONS,
  };
  return Object.entries(specs)
    .filter(([name]) => !without.includes(name))
    .map(([name, spec]) => ({
      name: kebabCase(name),
      in: 'query',
      description: spec.description,
      schema: schemaOf(spec),
    }));
}

/** A content map with every media type of these formats. */
export function contentIn(formats: readonly Format[], schema: object = {}): Record<string, object> {
  return Object.fromEntries(formats.flatMap(({ mediaTypes }) => mediaTypes.map((type) => [type, { schema }])));
}

export function payloadIn(formats: readonly Format[]): object {
  const content = { ...contentIn(formats), 'application/octet-stream': {} };
  return { required: true, description: BODY_DESCRIPTION, content };
}

export function objectOf(properties: Record<string, object>, required = Object.keys(properties)): object {
  return { type: 'object', required, properties };
}

export function listOf(items: object): object {
  return { type: 'array', items };
}

export const STRING = { type: 'string' };
export const INTEGER = { type: 'integer' };
export const BOOLEAN = { type: 'boolean' };
export const PROBLEM = { $ref: '#/components/schemas/Problem' };
