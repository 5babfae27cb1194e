// Building blocks for the endpoints' OpenAPI operations: https://spec.openapis.org/oas/v3.1.0
import { type Format, kebabCase, OPTIONS, type TextOption } from '../../codecs/index.js';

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

const SCHEMA_HEADER = {
  name: 'Polywire-Schema',
  in: 'header',
  description: 'A JSON Schema for this request alone, in place of the option schema',
  schema: { type: 'string' },
};

function schemaOf(option: TextOption): object {
  if (option.type === 'choice') return { type: 'string', enum: option.values };
  if (option.type === 'integer') return { type: 'integer', minimum: 0, maximum: option.max };
  return option.type === 'list' ? { type: 'array', items: { type: 'string' } } : { type: option.type };
}

function queryParameter(name: string, description: string, schema: object): object {
  return { name, in: 'query', description, schema };
}

/** Returns the parameters of a conversion, with those of the options for which `takes` returns true. */
export function conversionParameters(
  formats: readonly Format[],
  takes: (option: TextOption) => boolean = () => true,
): object[] {
  const format = { type: 'string', enum: formats.map(({ name }) => name) };
  return [
    queryParameter('from', 'The source format; overrides Content-Type', format),
    queryParameter('to', 'The target format; overrides Accept', format),
    ...OPTIONS.textOptions
      .filter(takes)
      .map((option) => queryParameter(kebabCase(option.name), option.description, schemaOf(option))),
    SCHEMA_HEADER,
  ];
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
