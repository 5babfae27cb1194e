// How a gateway forwards header fields: https://www.rfc-editor.org/rfc/rfc9110#section-7.6

import type { IncomingMessage } from 'node:http';
import type { Losses } from '../../codecs/index.js';
import { BODY_DEPENDENT_HEADERS } from '../http/body.js';
import { lossHeader, parseLosses } from '../http/loss-header.js';

export type Headers = Record<string, string | string[] | undefined>;

/** `Expect` is included because Node has already answered it. */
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

/** Returns a field's value. The values of a repeated field are joined into one list. */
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

export function headersForConvertedBody(headers: Headers, contentType: string): Headers {
  const kept: Headers = {};
  for (const name in headers) if (!BODY_DEPENDENT_HEADERS.includes(name)) kept[name] = headers[name];
  kept['content-type'] = contentType;
  return kept;
}

/** Adds to any `Polywire-Loss` that is already there, because the upstream may be polywire too. */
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

/**
 * Reduces an absolute-form target to its path and query, so its authority has no effect. undici cannot send `*`, so
 * that becomes `/`.
 */
export function originForm(target: string): string {
  if (target.startsWith('/')) return target;
  const rest = target.replace(/^\*$|^[^/?]*\/\/[^/?]*/, '');
  return rest.startsWith('/') ? rest : `/${rest}`;
}
