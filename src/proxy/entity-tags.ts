// A converted reply is another representation, so it has another entity tag: the upstream's, with a mark that names
// the conversion. The marks come off again in conditional requests: https://www.rfc-editor.org/rfc/rfc9110#section-13
import { createHash } from 'node:crypto';
import type { Choice } from '../http/negotiator.js';
import { fieldOf, type Headers } from './headers.js';

const MARK = /--pw-([\w.-]+?)(?:\+gzip)?("?)$/;
const TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g;

/** Tells apart any two conversions whose results may differ. */
export function variantOf({ format, mediaType, options }: Choice): string {
  if (options === undefined && mediaType === format.mediaTypes[0]) return format.name;
  return `${format.name}.${createHash('sha256')
    .update(JSON.stringify([mediaType, options]))
    .digest('hex')
    .slice(0, 12)}`;
}

export function marked(tag: string, variant: string, gzipped: boolean): string {
  return tag.replace(/"?$/, `--pw-${variant}${gzipped ? '+gzip' : ''}$&`);
}

function unmarked(tag: string): string {
  return tag.replace(MARK, '$2');
}

function tagsIn(list: string | undefined): string[] {
  return list?.match(TAG) ?? [];
}

/** A precondition on a change is about the state of the resource, which all its representations share. */
export function unmarkAll(headers: Headers, name: 'if-match' | 'if-none-match'): void {
  if (headers[name] !== undefined) headers[name] = tagsIn(fieldOf(headers, name)).map(unmarked).join(', ');
}

/**
 * Leaves in If-None-Match only what the client could be sent now, so that a 304 never stands for another format.
 * Gives those tags as the client wrote them.
 */
export function revalidate(headers: Headers, variant: string | undefined, takesUnconverted: boolean): string[] {
  const held = tagsIn(fieldOf(headers, 'if-none-match')).filter((tag) => {
    const mark = MARK.exec(tag);
    return mark === null ? takesUnconverted || tag === '*' : mark[1] === variant;
  });
  headers['if-none-match'] = held.length === 0 ? undefined : held.map(unmarked).join(', ');
  // If-None-Match had overruled the date, and the date cannot tell formats apart.
  if (held.length === 0) headers['if-modified-since'] = undefined;
  return held;
}

/** Which of the client's tags a 304 means. The comparison is the weak one. */
export function heldTag(held: readonly string[], upstreamTag: string): string | undefined {
  const opaque = (tag: string): string => tag.replace(/^W\//, '');
  return held.find((tag) => opaque(unmarked(tag)) === opaque(upstreamTag));
}
