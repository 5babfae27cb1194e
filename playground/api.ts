// The server's endpoints, relative to the page, so that they are found under /_polywire/ too.
import type { Advice } from '../codecs/core/base/advice.js';

/** The members of the server's problem details that the page uses. */
export interface Problem {
  readonly code: string;
  readonly title: string;
  readonly detail: string;
  readonly offset?: number;
  readonly advice?: readonly Advice[];
}

/** An option that has an effect on a format, with the choices that this format takes. */
export interface ApplyingOption {
  readonly name: string;
  readonly values?: readonly string[];
}

export interface OptionInfo extends ApplyingOption {
  readonly type: string;
  readonly description: string;
  readonly side: 'input' | 'read' | 'write' | 'both';
  readonly max?: number;
}

export interface FormatInfo {
  readonly name: string;
  readonly extensions: readonly string[];
  readonly text: boolean;
  readonly sourceOptions: readonly ApplyingOption[];
  readonly targetOptions: readonly ApplyingOption[];
}

/** Everything that the page knows about the server. */
export interface Catalog {
  readonly formats: readonly FormatInfo[];
  readonly options: readonly OptionInfo[];
  readonly schemas: readonly { readonly name: string }[];
  readonly lossMeanings: Readonly<Record<string, string>>;
  readonly maxSchemaBytes: number;
}

/** An empty value leaves the parameter out. */
export type Query = Readonly<Record<string, string>>;

/** The user's input: typed text, or a file. */
export type Payload = string | File;

export interface Call {
  readonly url: URL;
  readonly token: string;
  readonly payload?: Payload;
  /** A pasted schema, as one line of ASCII. */
  readonly schema?: string;
}

export class ApiError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

export function urlOf(path: string, query: Query = {}): URL {
  const url = new URL(path, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value !== '') url.searchParams.set(name, value);
  return url;
}

export async function send({ url, token, payload, schema }: Call, signal?: AbortSignal): Promise<Response> {
  const headers = new Headers(token === '' ? {} : { authorization: `Bearer ${token}` });
  // The page words advice itself, so it asks for advice as data.
  headers.set('polywire-advice', 'data');
  if (schema !== undefined) headers.set('polywire-schema', schema);
  // A file's own type is only the browser's guess.
  if (payload !== undefined) headers.set('content-type', 'application/octet-stream');
  const response = await fetch(url, { method: payload === undefined ? 'GET' : 'POST', headers, body: payload, signal });
  if (response.ok) return response;
  if (response.headers.get('content-type')?.includes('json')) throw new ApiError(await response.json());
  throw new Error(`The server answered ${response.status}`);
}

export async function bytesIn(response: Response): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await response.arrayBuffer());
}

export async function loadCatalog(token: string): Promise<Catalog> {
  const get = async (path: string): Promise<object> => (await send({ url: urlOf(path), token })).json();
  return Object.assign({}, ...(await Promise.all(['formats', 'schemas', 'playground/constants.json'].map(get))));
}
