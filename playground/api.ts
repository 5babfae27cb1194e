// The server's endpoints, relative to the page, so that they are found under /_polywire/ too.
import type { Advice } from '../codecs/core/base/advice.js';

/** The members of the server's problem details that the page uses. */
export interface Problem {
  readonly status: number;
  readonly title: string;
  readonly detail: string;
  readonly offset?: number;
  readonly advice?: readonly Advice[];
}

export interface FormatInfo {
  readonly name: string;
  readonly extensions: readonly string[];
  readonly text: boolean;
}

export class ApiError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

export function urlOf(path: string, query: Record<string, string> = {}): URL {
  const url = new URL(path, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value !== '') url.searchParams.set(name, value);
  return url;
}

export async function call(url: URL, token: string, body?: Blob, signal?: AbortSignal): Promise<Response> {
  const headers = new Headers(token === '' ? {} : { authorization: `Bearer ${token}` });
  // The page words advice itself, so it asks for advice as data.
  headers.set('polywire-advice', 'data');
  // A file's own type is only the browser's guess.
  if (body !== undefined) headers.set('content-type', 'application/octet-stream');
  const response = await fetch(url, { method: body === undefined ? 'GET' : 'POST', headers, body, signal });
  if (response.ok) return response;
  if (response.headers.get('content-type')?.includes('json')) throw new ApiError(await response.json());
  throw new Error(`The server answered ${response.status}`);
}
