// The syntax of Content-Type and Accept: https://www.rfc-editor.org/rfc/rfc9110#section-8.3.1 and #section-12.5.1

import type { Options } from '../../codecs/index.js';

export interface MediaType {
  /** `type/subtype`, in lower case. */
  readonly name: string;
  /** The unquoted values by lower-case name. Each is a list, because a name may be repeated. */
  readonly parameters: Record<string, string[]>;
}

export interface MediaRange extends MediaType {
  /** From 0 to 1. */
  readonly quality: number;
}

export const PROBLEM_JSON = 'application/problem+json';

const NAME = /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+$/;

function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    else if (quoted && text[at] === '\\') at++;
    else if (!quoted && text[at] === separator) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  parts.push(text.slice(start));
  return parts;
}

function unquote(text: string): string {
  return text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;
}

/**
 * Returns undefined if the text is not a media type. A lone `*`, which Java sends, is read as the range of all types.
 */
export function parseMediaType(text: string): MediaType | undefined {
  const [first = '', ...rest] = splitOutsideQuotes(text, ';');
  const written = first.trim().toLowerCase();
  const name = written === '*' ? '*/*' : written;
  if (!NAME.test(name)) return undefined;
  const parameters: Record<string, string[]> = Object.create(null);
  for (const parameter of rest) {
    const equals = parameter.includes('=') ? parameter.indexOf('=') : parameter.length;
    const key = parameter.slice(0, equals).trim().toLowerCase();
    if (key === '') continue;
    parameters[key] ??= [];
    parameters[key].push(unquote(parameter.slice(equals + 1).trim()));
  }
  return { name, parameters };
}

/** Each range is compared with every format, and a header has room for thousands. Real clients send a dozen. */
const MAX_ACCEPT_RANGES = 256;

/**
 * Returns the ranges in the client's order. Invalid ranges are skipped, and a weight that is not a number counts as 1.
 */
export function parseAccept(header: string): MediaRange[] {
  const texts = splitOutsideQuotes(header, ',').slice(0, MAX_ACCEPT_RANGES);
  return texts.flatMap((text) => {
    const range = parseMediaType(text);
    if (range === undefined) return [];
    const weight = Number.parseFloat(range.parameters.q?.[0] ?? '');
    return { ...range, quality: Number.isNaN(weight) ? 1 : Math.min(1, Math.max(0, weight)) };
  });
}

/** The options `output` and `compress` make a reply text or a gzip file. Only `text/…` types need a charset parameter. */
export function contentTypeOf(mediaType: string, { output, compress }: Pick<Options, 'output' | 'compress'>): string {
  if (output !== undefined) return 'text/plain; charset=utf-8';
  if (compress !== undefined) return 'application/gzip';
  return mediaType.startsWith('text/') ? `${mediaType}; charset=utf-8` : mediaType;
}
