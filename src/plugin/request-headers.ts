import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyRequest } from 'fastify';

/**
 * Changes a header for everyone who reads the request, or removes it. Once a hook has assigned to `request.headers`,
 * that object overrides Node's headers, and its getter returns a merged copy.
 */
export function setRequestHeader(request: FastifyRequest, name: string, value: IncomingHttpHeaders[string]): void {
  const { headers, raw } = request;
  for (const copy of [raw.headers, headers]) {
    if (value === undefined) delete copy[name];
    else copy[name] = value;
  }
  if (headers !== raw.headers) request.headers = headers;
}
