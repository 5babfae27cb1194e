import { type Format, kebabCase, OPTIONS, type TextOption } from '../codecs/index.js';
import { BOOLEAN, contentIn, INTEGER, listOf, objectOf, PROBLEMS, STRING } from './openapi/parts.js';
import type { Endpoint } from './service.js';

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
  };
}

function describeOption(option: TextOption): object {
  const { name, type, description } = option;
  return { name: kebabCase(name), type, ...(type === 'choice' && { values: option.values }), description };
}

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
});

const OPTION = objectOf({ name: STRING, type: STRING, description: STRING, values: listOf(STRING) }, ['name', 'type']);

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
