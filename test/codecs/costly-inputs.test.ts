// Small inputs that ask for gigabytes, in a process whose heap has 512 MB.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { fixturePath } from '../support/index.js';

const PROGRAM = `
  import { readFileSync } from 'node:fs';
  import { gunzipSync } from 'node:zlib';
  import { convert, decode, PolywireError } from '${new URL('../../dist/src/index.js', import.meta.url)}';

  const inputs = JSON.parse(readFileSync(process.argv[1], 'utf8')).cases.filter(({ path }) => path === '/convert');
  const repeated = (name, head, item) => ({
    name, from: 'cbor', to: 'decode', bytes: Buffer.concat([Buffer.from(head, 'hex'), Buffer.alloc(4e6 * item.length / 2, item, 'hex')]),
  });
  inputs.push(repeated('millions of empty sets', '9a003d0900', 'd9010280'));
  const outcomes = {};
  for (const { name, from, to, options, selectSlashes, gzipBase64, bytes } of inputs) {
    const body = bytes ?? gunzipSync(Buffer.from(gzipBase64, 'base64'));
    try {
      if (to === 'decode') decode(from, body);
      else convert(body, { from, to, ...options, select: selectSlashes && '/'.repeat(selectSlashes) });
      outcomes[name] = 'result';
    } catch (error) {
      if (!(error instanceof PolywireError) || JSON.stringify(error.toProblem()).length > 4096) throw error;
      outcomes[name] = error.code;
    }
  }
  console.log(JSON.stringify(outcomes));
`;

it('gives a result or a short error of ours for each costly input', async () => {
  const args = ['--max-old-space-size=512', '--input-type=module', '-e', PROGRAM, fixturePath('costly.json')];
  expect(JSON.parse((await promisify(execFile)(process.execPath, args)).stdout)).toEqual({
    'a regexp is compiled for each copy': 'result',
    'select goes round a cycle': 'result',
    'a shared key is expanded into one string': 'result',
    'a sequence escapes maxValues': 'too-many-values',
    'YAML takes 1,000 times its size': 'body-too-large',
    'a pointer of megabytes': 'lossy',
    'long integers collide in a Set': 'too-much-work',
    'millions of empty sets': 'out-of-memory',
  });
});

const TEXT_PROGRAM = `
  import { convert } from '${new URL('../../dist/src/index.js', import.meta.url)}';

  const outcomeOf = (bytes, options) => {
    try {
      return convert(bytes, options) && 'result';
    } catch (error) {
      return error.code;
    }
  };
  console.log(JSON.stringify([
    outcomeOf(Buffer.alloc(6e6, 'ab '), { from: 'json', to: 'cbor' }),
    outcomeOf('"' + '\\x7f'.repeat(3e6) + '"', { from: 'json', to: 'yaml' }),
  ]));
`;

it('does not fill the heap with the pieces of a long text', async () => {
  const args = ['--max-old-space-size=64', '--input-type=module', '-e', TEXT_PROGRAM];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  expect(JSON.parse(stdout)).toEqual(['malformed', 'out-of-memory']);
});
