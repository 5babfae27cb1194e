import { type Audience, OPTIONS } from '../../codecs/index.js';
import { flagOf } from '../server/settings.js';

/** Users of the command, who have a flag for every limit, and for every option that is not library-only. */
export const COMMAND_AUDIENCE: Audience = {
  option(name, value) {
    if (OPTIONS.fileOptions.some((option) => option.name === name)) return `${flagOf(name)} FILE`;
    if (!OPTIONS.allText.names.includes(name)) return undefined;
    return typeof value === 'string' ? `${flagOf(name)} ${value}` : flagOf(name);
  },
  source: (format) => (format === undefined ? '--from' : `--from ${format}`),
  load: (resource) => `give ${flagOf(resource)} DIR${resource === 'schemas' ? ' or --schema FILE' : ''}`,
  limit: flagOf,
};
