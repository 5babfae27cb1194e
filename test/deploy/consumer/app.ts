// An application that has installed the package. scripts/check-package.ts compiles and runs it outside the checkout.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import Fastify from 'fastify';
import {
  type Conversion,
  convert,
  createConvertStream,
  createPolywire,
  decode,
  type ErrorCode,
  encode,
  Float,
  inspect,
  PolywireError,
} from 'polywire';
import polywire, { type PluginOptions } from 'polywire/fastify';

const marshal = Buffer.from('04087b063a06616906', 'hex');
const conversion: Conversion = convert(marshal, { from: 'marshal', to: 'json' });
assert.equal(conversion.bytes.toString(), '{"a":1}');
assert.equal(conversion.losses['symbol-to-string'], 1);
assert.equal(decode<{ a: number }>('marshal', marshal).a, 1);
assert.equal(encode('json', [new Float(1), 2n ** 63n]).toString(), '[1.0,9223372036854775808]');
assert.equal(createPolywire().encode('yaml', { a: 1 }).toString(), 'a: 1\n');
assert.equal(inspect(marshal).format, 'marshal');

const records = Readable.from([Buffer.from('1\n2\n')]).pipe(createConvertStream({ from: 'ndjson', to: 'msgpack' }));
assert.equal((await buffer(records)).toString('hex'), '0102');

// The compiler refuses these lines only if the types resolved to more than `any`.
const code: ErrorCode = 'invalid-option';
assert.throws(
  // @ts-expect-error
  () => convert(marshal, { to: 'json', keys: 'neither' }),
  (error) => error instanceof PolywireError && error.code === code,
);
// @ts-expect-error
({ exactJson: 'yes' }) satisfies PluginOptions;

const app = Fastify();
await app.register(polywire, { formats: ['json', 'msgpack', 'marshal'] });
app.post('/echo', { config: { polywire: { exactJson: true } } }, async (request) => request.body);
app.post('/webhook', { config: { polywire: false } }, async () => 'ok');
const reply = await app.inject({
  method: 'POST',
  url: '/echo',
  headers: { 'content-type': 'application/x-ruby-marshal', accept: 'application/msgpack' },
  payload: marshal,
});
assert.equal(reply.rawPayload.toString('hex'), '81a16101');
await app.close();
