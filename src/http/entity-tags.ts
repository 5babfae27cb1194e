// A converted reply is a different representation, so it needs its own entity tag: the original's, plus a suffix that
// names the conversion. Conditional requests have the suffix removed: https://www.rfc-editor.org/rfc/rfc9110#section-13
import { createHash } from 'node:crypto';
import type { Choice } from './negotiator.js';

type Headers = Record<string, string | string[] | undefined>;

const SUFFIX = /--pw-([\w.-]+?)(?:\+gzip)?("?)$/;
const TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g;

/** Returns a name that differs for any two conversions whose results may differ. */
export function variantOf({ format, mediaType, options }: Choice): string {
  if (options === undefined && mediaType === format.mediaTypes[0]) return format.name;
  return `${format.name}.${createHash('sha256')
    .update(JSON.stringify([mediaType, options]))
    .digest('hex')
    .slice(0, 12)}`;
}

export function withSuffix(tag: string, variant: string, gzipped: boolean): string {
  return tag.replace(/"?$/, `--pw-${variant}${gzipped ? '+gzip' : ''}$&`);
}

export function hasSuffix(list: string | undefined): boolean {
  return list !== undefined && tagsIn(list).some((tag) => SUFFIX.test(tag));
}

function withoutSuffix(tag: string): string {
  return tag.replace(SUFFIX, '$2');
}

function tagsIn(list: Headers[string]): string[] {
  return list?.toString().match(TAG) ?? [];
}

/** A precondition on a write concerns the state of the resource, which all its representations share. */
export function removeSuffixes(headers: Headers, name: 'if-match' | 'if-none-match'): void {
  if (headers[name] !== undefined) headers[name] = tagsIn(headers[name]).map(withoutSuffix).join(', ');
}

/**
 * Keeps in If-None-Match only the tags of representations that the client could be sent now, so that a 304 never
 * validates another format. Returns those tags as the client wrote them.
 */
export function filterIfNoneMatch(
  headers: Headers,
  variant: string | undefined,
  acceptsUnconverted: boolean,
): string[] {
  const clientTags = tagsIn(headers['if-none-match']).filter((tag) => {
    const suffix = SUFFIX.exec(tag);
    return suffix === null ? acceptsUnconverted || tag === '*' : suffix[1] === variant;
  });
  headers['if-none-match'] = clientTags.length === 0 ? undefined : clientTags.map(withoutSuffix).join(', ');
  // The client's If-None-Match overrode If-Modified-Since, and a date cannot distinguish formats, so drop both.
  if (clientTags.length === 0) headers['if-modified-since'] = undefined;
  return clientTags;
}

/** Returns the client's tag that a 304 refers to, by weak comparison. */
export function matchingClientTag(clientTags: readonly string[], upstreamTag: string): string | undefined {
  const opaque = (tag: string): string => tag.replace(/^W\//, '');
  return clientTags.find((tag) => opaque(withoutSuffix(tag)) === opaque(upstreamTag));
}
