// The app knows one entity tag for a resource, and each format needs its own. So the tag gets a suffix on the way out,
// and the app sees the client's conditions without it.
import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { filterIfNoneMatch, hasSuffix, removeSuffixes, variantOf, withSuffix } from '../http/entity-tags.js';
import type { Choice } from '../http/negotiator.js';
import { setRequestHeader } from './request-headers.js';

const CACHE_CONDITIONS = ['if-none-match', 'if-modified-since'] as const;

/** The conditions of a GET or HEAD as the client sent them. */
export type ClientConditions = Pick<IncomingHttpHeaders, (typeof CACHE_CONDITIONS)[number]>;

function setConditions(request: FastifyRequest, conditions: ClientConditions): void {
  for (const name of CACHE_CONDITIONS) setRequestHeader(request, name, conditions[name]);
}

function removeSuffixesIn(request: FastifyRequest, name: 'if-match' | 'if-none-match'): void {
  const tags = request.headers[name];
  if (!hasSuffix(tags)) return;
  const condition = { [name]: tags };
  removeSuffixes(condition, name);
  setRequestHeader(request, name, condition[name]);
}

/**
 * Rewrites the request's conditions in terms of the app's own tags. Call it once, before the app's hooks and handler.
 * `converted` is the choice for the reply, or undefined if the client gets the app's JSON as it is. Returns the
 * conditions for `restoreConditions`, if there are any to restore.
 */
export function translateConditions(
  request: FastifyRequest,
  converted: Choice | undefined,
): ClientConditions | undefined {
  const { headers, method } = request;
  removeSuffixesIn(request, 'if-match');
  const tags = headers['if-none-match'];
  if (tags === undefined) return undefined;
  if (method !== 'GET' && method !== 'HEAD') {
    removeSuffixesIn(request, 'if-none-match');
    return undefined;
  }
  // A tag with a suffix never matches one of the app's, so a JSON client's header can stay as it is.
  if (converted === undefined) return undefined;
  const original = { 'if-none-match': tags, 'if-modified-since': headers['if-modified-since'] };
  const translated = { ...original };
  filterIfNoneMatch(translated, variantOf(converted), false);
  setConditions(request, translated);
  return original;
}

/** Call this once the reply's tag is final, so that later hooks, such as @fastify/etag, compare like with like. */
export function restoreConditions(request: FastifyRequest, original: ClientConditions | undefined): void {
  if (original !== undefined) setConditions(request, original);
}

/** Adds the format's suffix to the reply's ETag, if it has one. Call it for a converted reply, and for its 304. */
export function tagRepresentation(reply: FastifyReply, converted: Choice): void {
  const tag = reply.getHeader('etag');
  if (tag === undefined || hasSuffix(String(tag))) return;
  reply.header('etag', withSuffix(String(tag), variantOf(converted), false));
}
