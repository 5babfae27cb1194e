// Words advice for HTTP clients. They can be told a limit's name but cannot raise it, or set a library-only option.
import { type Audience, type Format, kebabCase, OPTIONS } from '../../codecs/index.js';

const GUARDS = OPTIONS.where(({ guards }) => guards !== undefined).names;

function parameter(name: string, value: string | true | undefined): string | undefined {
  if (!OPTIONS.allText.names.includes(name)) return undefined;
  return value === undefined ? `the parameter ${kebabCase(name)}` : `${kebabCase(name)}=${value}`;
}

/** The clients of our own endpoints, which take every option in the query. */
export const QUERY_AUDIENCE: Audience = {
  option: (name, value) =>
    OPTIONS.fileOptions.some((option) => option.name === name)
      ? `the server's --${kebabCase(name)} FILE`
      : parameter(name, value),
  source: (format) => (format === undefined ? '"from"' : `from=${format}`),
  load: (resource) => `start the server with --${kebabCase(resource)} DIR`,
  limit: (name) => name,
};

/** A client that words the advice itself, as the playground does. */
export const SILENT_AUDIENCE: Audience = {
  ...QUERY_AUDIENCE,
  option: () => undefined,
  source: () => undefined,
  load: () => undefined,
};

/** The clients of an application behind the plugin or the proxy. They can set options only in their Content-Type. */
export function mediaTypeAudience(offered: readonly Format[]): Audience {
  return {
    ...QUERY_AUDIENCE,
    sharesOptions: true,
    load: () => undefined,
    option(name, value) {
      // The application decides what is refused.
      const text = GUARDS.includes(name) ? undefined : parameter(name, value);
      return text && `${text} in the Content-Type`;
    },
    source(name) {
      const format = offered.find((one) => one.name === name);
      return format && `the Content-Type ${format.mediaTypes[0]}`;
    },
  };
}
