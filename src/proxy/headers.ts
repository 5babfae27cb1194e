// What a gateway does to header fields: https://www.rfc-editor.org/rfc/rfc9110#section-7.6

import type { IncomingMessage } from 'node:http';
import type { Losses } from '../../codecs/index.js';
import { lossHeader, parseLosses } from '../http/loss-header.js';

export type Headers = Record<string, string | string[] | undefined>;

/** Node has answered `Expect` itself. */
const HOP_BY_HOP = new Set([
  'connection',
  'expect',
  'http2-settings',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

/** Each describes the very bytes that came. */
const OF_THE_BYTES = [
  'accept-ranges',
  'content-digest',
  'content-encoding',
  'content-length',
  'content-md5',
  'digest',
  'repr-digest',
];

/** A repeated field as one list. */
export function fieldOf(headers: Headers, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

export function endToEnd(headers: Headers): Headers {
  const connection = fieldOf(headers, 'connection')?.toLowerCase() ?? 'keep-alive';
  const named = connection === 'keep-alive' ? undefined : connection.split(',').map((name) => name.trim());
  const kept: Headers = {};
  for (const name in headers) if (!HOP_BY_HOP.has(name) && !named?.includes(name)) kept[name] = headers[name];
  return kept;
}

export function forOtherBytes(headers: Headers, contentType: string): Headers {
  const kept: Headers = {};
  for (const name in headers) if (!OF_THE_BYTES.includes(name)) kept[name] = headers[name];
  kept['content-type'] = contentType;
  return kept;
}

/** The upstream may be polywire too, and what it has lost stays lost. */
export function addLosses(headers: Headers, losses: Losses | undefined): void {
  if (losses === undefined || Object.keys(losses).length === 0) return;
  headers['polywire-loss'] = lossHeader(parseLosses(fieldOf(headers, 'polywire-loss')), losses);
}

function appended(list: string | string[] | undefined, item: string): string {
  return list === undefined ? item : `${list}, ${item}`;
}

export function forwarded(
  { headers, socket, httpVersion }: IncomingMessage,
  requestId: string,
  host: string | undefined,
): Headers {
  const kept = endToEnd(headers);
  kept.host = host ?? headers.host;
  kept['x-forwarded-host'] ??= headers.host;
  kept.via = appended(kept.via, `${httpVersion} polywire`);
  if (socket.remoteAddress !== undefined)
    kept['x-forwarded-for'] = appended(kept['x-forwarded-for'], socket.remoteAddress);
  kept['x-request-id'] ??= requestId;
  return kept;
}

/** Of a target in absolute form only the path and query count: the authority in it chooses nothing. undici cannot send `*`. */
export function originForm(target: string): string {
  if (target.startsWith('/')) return target;
  const rest = target.replace(/^\*$|^[^/?]*\/\/[^/?]*/, '');
  return rest.startsWith('/') ? rest : `/${rest}`;
}
