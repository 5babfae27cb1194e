import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { LOSSES, MAX_SCHEMA_BYTES } from '../codecs/index.js';
import { andThen, type Endpoint } from './service.js';

const PAGE = 'index.html';
const FOLDER = dirname(createRequire(import.meta.url).resolve(`#dist/playground/${PAGE}`));

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // Trusted Types are required and no policy may create them, so no string can become HTML or script.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
};

const CONSTANTS = { lossMeanings: LOSSES, maxSchemaBytes: MAX_SCHEMA_BYTES };

function asset(path: string, name: string, bytes = readFileSync(join(FOLDER, name))): Endpoint {
  return {
    method: 'GET',
    path,
    open: true,
    handle(exchange) {
      exchange.reply.headers(HEADERS);
      exchange.send(CONTENT_TYPES[extname(name)], bytes);
    },
  };
}

/** For the hex view. Only the engine knows which bytes a pasted or compressed input stands for. */
const inputBytes: Endpoint = {
  method: 'POST',
  path: '/playground/bytes',

  handle(exchange, service) {
    const plan = service.plan(exchange.request, 'document');
    exchange.readBody((body) =>
      andThen(exchange.unwrap(body, plan), ({ bytes }) => {
        exchange.reply.headers(HEADERS);
        exchange.send('application/octet-stream', bytes);
      }),
    );
  },
};

/** The page and its assets need no token: the page asks for it. */
export const PLAYGROUND: readonly Endpoint[] = [
  {
    ...asset('/', PAGE),
    operation: () => ({
      operationId: 'playground',
      summary: 'A page for trying conversions',
      responses: { 200: { description: 'The page.', content: { 'text/html': {} } } },
    }),
  },
  inputBytes,
  asset('/playground/constants.json', 'constants.json', Buffer.from(JSON.stringify(CONSTANTS))),
  ...readdirSync(FOLDER)
    .filter((name) => name !== PAGE)
    .map((name) => asset(`/playground/${name}`, name)),
];
