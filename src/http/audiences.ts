// Words advice for HTTP clients. They can be told a limit's name but cannot raise it, or set a library-only option.
import { type Audience, type Format, kebabCase, OPTIONS } from '../../codecs/index.js';

const TEXT_OPTIONS = OPTIONS.where(() => true).names;

function parameter(name: string, value: string | true | undefined): string | undefined {
  if (!TEXT_OPTIONS.includes(name)) return undefined;
  return value === undefined ? `the parameter ${kebabCase(name)}` : `${kebabCase(name)}=${value}`;
}

/** The clients of our own endpoints, which take every option in the query. */
export const QUERY_AUDIENCE: Audience = {
  option: parameter,
  source: (format) => (format === undefined ? '"from"' : `from=${format}`),
  limit: (name) => name,
};

/** A client that words the advice itself, as the playground does. */
export const SILENT_AUDIENCE: Audience = { ...QUERY_AUDIENCE, option: () => undefined, source: () => undefined };

/** The clients of an application behind the plugin or the proxy. They can set options only in their Content-Type. */
export function mediaTypeAudience(offered: readonly Format[]): Audience {
  return {
    ...QUERY_AUDIENCE,
    option(name, value) {
      // The application decides which classes are allowed.
      const text = name === 'allowClass' ? undefined : parameter(name, value);
      return text && `${text} in the Content-Type`;
    },
    source(name) {
      const format = offered.find((one) => one.name === name);
      return format && `the Content-Type ${format.mediaTypes[0]}`;
    },
  };
}
