import { type Format, kebabCase, OPTIONS, optionsFor, type TextOption } from '../codecs/index.js';
import { BOOLEAN, contentIn, INTEGER, listOf, objectOf, PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint } from './service.js';

function optionsIn(format: Format, role: 'source' | 'target'): object[] {
  return optionsFor(format, role).map((option) => ({
    name: kebabCase(option.name),
    ...(option.type === 'choice' && { values: option.values }),
  }));
}

function describe(format: Format): object {
  return {
    name: format.name,
    description: format.description,
    mediaType: format.mediaTypes[0],
    aliases: format.mediaTypes.slice(1),
    extensions: format.extensions,
    text: format.text === true,
    detected: format.hasSignature !== undefined || format.detectByReading !== undefined,
    streams: format.sequence !== undefined,
    needsSchema: format.schemaBound === true,
    sourceOptions: optionsIn(format, 'source'),
    targetOptions: optionsIn(format, 'target'),
  };
}

function describeOption(option: TextOption): object {
  const { name, type, description, side } = option;
  const values = type === 'choice' && { values: option.values };
  return { name: kebabCase(name), type, ...values, ...('max' in option && { max: option.max }), description, side };
}

const APPLYING_OPTIONS = listOf(objectOf({ name: STRING, values: listOf(STRING) }, ['name']));

const FORMAT = objectOf({
  name: STRING,
  description: STRING,
  mediaType: STRING,
  aliases: listOf(STRING),
  extensions: listOf(STRING),
  text: BOOLEAN,
  detected: BOOLEAN,
  streams: BOOLEAN,
  needsSchema: BOOLEAN,
  sourceOptions: APPLYING_OPTIONS,
  targetOptions: APPLYING_OPTIONS,
});

const OPTION = objectOf(
  { name: STRING, type: STRING, description: STRING, side: STRING, values: listOf(STRING), max: INTEGER },
  ['name', 'type'],
);

export const formats: Endpoint = {
  method: 'GET',
  path: '/formats',

  handle(exchange, { engine }) {
    exchange.sendValue({
      formats: engine.registry.formats.map(describe),
      options: OPTIONS.textOptions.map(describeOption),
      limits: engine.defaults.limits,
    });
  },

  operation: ({ engine: { registry } }) => ({
    operationId: 'listFormats',
    summary: 'List the formats, options and limits',
    responses: {
      200: {
        description: 'What this server converts',
        content: contentIn(
          registry.formats,
          objectOf({
            formats: listOf(FORMAT),
            options: listOf(OPTION),
            limits: { type: 'object', additionalProperties: INTEGER },
          }),
        ),
      },
      ...PROBLEMS,
    },
  }),
};
