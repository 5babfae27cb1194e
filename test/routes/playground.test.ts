import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { serverWith } from '../src/server/harness.js';

it('gives the page the bytes behind pasted and compressed input, as a download and only with the token', async () => {
  const server = await serverWith({ token: 'secret' });
  const pasted = gzipSync('<script>').toString('base64');
  const path = '/playground/bytes?input=auto';
  expect((await server.post(path, pasted)).status).toBe(401);
  const { headers, text } = await server.post(path, pasted, { authorization: 'Bearer secret' });
  expect(text()).toBe('<script>');
  expect(headers).toMatchObject({ 'content-type': 'application/octet-stream', 'x-content-type-options': 'nosniff' });
});
