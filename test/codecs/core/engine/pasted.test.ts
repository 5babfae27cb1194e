// The option `input`, against what real programs print.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { encode } from '../../../../src/index.js';
import { engine, errorOf, hex, run, SEED, seededRandom, toJson } from '../../../support/index.js';
import { needs, programPeer, pythonPeer, rubyPeer } from '../../../support/needs.js';

const python = pythonPeer();
const ruby = rubyPeer();
const xxd = programPeer('xxd');
const hexdump = programPeer('hexdump');
const redisServer = programPeer('redis-server');
const redisCli = programPeer('redis-cli');

const random = seededRandom(SEED);
const pick = (items) => items[Math.floor(random() * items.length)];
const ANY_BYTE = Array.from({ length: 256 }, (_, byte) => byte);
const AWKWARD_BYTES = Buffer.from('\\\'"#{$@x0 7|*\n\r\0\x1b\x7fé😀');
const seeded = (length, alphabet) => Buffer.from(Array.from({ length }, () => pick(alphabet)));
/** MessagePack documents, each a binary string. */
const DOCUMENTS = [
  Buffer.from(ANY_BYTE),
  Buffer.from('é😀\u200b\u{e0001}#{a}#$b'),
  Buffer.alloc(70),
  Buffer.from('ends in spaces   '),
  seeded(1, ANY_BYTE),
  seeded(14, AWKWARD_BYTES),
  seeded(33, AWKWARD_BYTES),
  seeded(47, ANY_BYTE),
].map((bytes) => encode('msgpack', bytes));
const HEX_LINES = DOCUMENTS.map((bytes) => bytes.toString('hex')).join('\n');

const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
afterAll(() => rmSync(folder, { recursive: true }));

const opened = (text, input, from?) =>
  Buffer.from(engine.open(text, from && engine.registry.get(from), engine.resolve({ input }))).toString('hex');

/** Each text must read as its document, with the format named or not. Without the option, the error must advise it. */
function expectDocuments(texts, inputs = ['auto'], documents = DOCUMENTS) {
  expect(texts.length).toBe(documents.length);
  texts.forEach((text, index) => {
    const expected = documents[index].toString('hex');
    for (const input of inputs) {
      for (const from of ['msgpack', undefined]) expect(opened(text, input, from), `${text}`).toBe(expected);
      expect(opened(`\ufeff${text}`.replaceAll('\n', '\r\n'), input), `${text}`).toBe(expected);
    }
    const advised = /input: '(\w+)'/.exec(errorOf(() => toJson(text, 'msgpack')).message)?.[1];
    if (text.length > 5) expect(opened(text, advised, 'msgpack'), `${text}`).toBe(expected);
  });
}

describe('what programs print', () => {
  it.each([
    ['repr(data)', 'escaped'],
    ['repr(bytearray(data))', 'escaped'],
    ['pprint.pformat(data, width=40)', 'escaped'],
    ['repr(base64.b64encode(data))', 'base64'],
    ['repr(base64.encodebytes(data))', 'base64'],
    ['repr(data.hex())', 'hex'],
    ['data.hex(":")', 'hex'],
    ['data.hex("-").upper()', 'hex'],
    ['" ".join(map(hex, data))', 'hex'],
    ['" ".join("%x" % byte for byte in data)', 'hex'],
    ['"data:," + urllib.parse.quote(data)', 'auto'],
  ])('Python: %s', needs(python), (expression, input) => {
    const script = `import base64, pprint, sys, urllib.parse\nfor data in map(bytes.fromhex, sys.stdin): print(${expression}, end="\\0")`;
    expectDocuments(`${run(python, ['-c', script], HEX_LINES)}`.split('\0').slice(0, -1), ['auto', input]);
  });

  it('Ruby: inspect and dump, in several encodings', needs(ruby), () => {
    const script = `$stdin.each_line { |line| data = [line.chomp].pack("H*")
      %w[BINARY UTF-8 Shift_JIS].each { |name| p data.force_encoding(name) }
      puts data.force_encoding("UTF-8").dump, "=> #{data.b.inspect}" }`;
    const documents = DOCUMENTS.flatMap((bytes) => Array(5).fill(bytes));
    expectDocuments(`${run(ruby, ['-e', script], HEX_LINES)}`.split('\n').slice(0, -1), ['auto', 'escaped'], documents);
  });

  it('redis-cli', needs(redisServer, redisCli), async () => {
    const socket = join(folder, 'redis');
    const server = spawn(redisServer.command, ['--port', '0', '--unixsocket', socket, '--save', '', '--dir', folder]);
    onTestFinished(() => void server.kill());
    await new Promise((resolve) => server.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve(text)));
    const echo = (bytes) => `${run(redisCli, ['-s', socket, '--no-raw', '-x', 'ECHO'], bytes)}`;
    expectDocuments(DOCUMENTS.map(echo), ['auto', 'escaped']);
  });

  it.each(['', '-g1 -u', '-c7 -g4', '-a', '-p', '-i'])('xxd %s', needs(xxd), (flags) => {
    expectDocuments(DOCUMENTS.map((bytes) => `${run(xxd, flags.split(' ').filter(Boolean), bytes)}`));
  });

  it('xxd -i, for a file', needs(xxd), () => {
    writeFileSync(join(folder, 'a.bin'), DOCUMENTS[0]);
    expectDocuments([`${run(xxd, ['-i', join(folder, 'a.bin')])}`], ['auto'], [DOCUMENTS[0]]);
  });

  it('hexdump -C', needs(hexdump), () => {
    expectDocuments(DOCUMENTS.map((bytes) => `${run(hexdump, ['-C'], bytes)}`));
  });

  it('Node, SQL and data URLs', () => {
    const short = DOCUMENTS.filter(({ length }) => length <= 50);
    expectDocuments(
      short.map((bytes) => inspect(bytes)),
      ['auto'],
      short,
    );
    expectDocuments(DOCUMENTS.map((bytes) => `X'${bytes.toString('hex').toUpperCase()}'`));
    expectDocuments(DOCUMENTS.map((bytes) => `\\x${bytes.toString('hex')}`));
    expectDocuments(DOCUMENTS.map((bytes) => JSON.stringify(bytes.toString('base64'))));
    expectDocuments(DOCUMENTS.map((bytes) => `data:application/msgpack;base64,${bytes.toString('base64')}`));
  });
});

describe('what has no single reading is refused', () => {
  const refusal = (text, from = 'msgpack', input = 'auto') => errorOf(() => toJson(text, from, { input })).message;

  it('words in the byte order of a machine', needs(xxd, hexdump), () => {
    expect(refusal(run(xxd, ['-e'], DOCUMENTS[3]))).toContain('differ from the text');
    expect(refusal(run(hexdump, [], DOCUMENTS[3]))).toContain('hexdump -C');
  });

  it('a dump with a line missing, or with more repeats than a body may have', needs(xxd), () => {
    expect(refusal(`${run(xxd, [], DOCUMENTS[0])}`.replace(/\n.*/, ''))).toMatch(/a line may be missing.*line 2/);
    expect(refusal('00000000  00 00  |..|\n*\n7fffff00\n')).toContain('maxBody');
    expect(refusal('00000000  00 00  |..|\n*\n')).toContain('length is unknown');
  });

  it.each([
    [inspect(DOCUMENTS[0]), 'msgpack', 'only its first bytes'],
    ["b'\\x81\\xa1a", 'msgpack', 'closing quote'],
    ["b'\\x81\\xa'", 'msgpack', 'escape'],
    ['"\\ud83d"', 'msgpack', 'escape'],
    ['31', 'json', 'hexadecimal text or the document itself'],
    ['31\n32\n33\n', 'ndjson', 'hexadecimal text or the document itself'],
    ['"123"', 'json', 'a string literal or the document itself'],
    ['1) "\\x01"\n2) "\\x02"', 'msgpack', 'string literal'],
    ["b'YTogMQ=='", 'yaml', 'base64 text or a string literal'],
  ])('%s', (text, from, message) => {
    expect(refusal(text, from)).toContain(message);
  });

  it.each(['82a1 61 1 a162 2', '0x102 0x304', '00000000: 6162  ab', '81a161\n0'])('the hex %j', (text) => {
    expect(refusal(text, 'msgpack', 'hex')).toContain('Invalid hex');
  });
});

it.each([
  ['0x1 0x2', '0102'],
  ['0x 81a1', '81a1'],
  ['0x', ''],
  ['{ 0x1, 0xa2, }', '01a2'],
  ['81a\n161\n012\n', undefined],
  ['81a16\n10102', '81a1610102'],
  ['81a1610\n1', '81a16101'],
  ['1\n2\n', '0102'],
])('reads the hex %j', (text, expected) => {
  if (expected === undefined) expect(errorOf(() => opened(text, 'hex')).message).toContain('odd');
  else expect(opened(text, text.startsWith('{') ? 'auto' : 'hex')).toBe(expected);
});

it.each(['{"a":1}', '"text"', '1234', 'true', '[1]\n[2]\n', hex('81a16101')])(
  'input=auto leaves %j as it is',
  (input) => {
    expect(opened(input, 'auto')).toBe(Buffer.from(input).toString('hex'));
  },
);

it.each([
  ['04085b066906', '[1]'],
  ['0x81A2696407', '{"id":7}'],
  ['1) "\\x81\\xa2id\\a"', '{"id":7}'],
])('input=auto finds the one likely reading of %s', (text, json) => {
  expect(toJson(text, undefined, { input: 'auto' })).toBe(json);
});

it.each(['"a"', '"bcd"'])('input=auto does not take the JSON string %s for binary', (text) => {
  expect(errorOf(() => toJson(text, undefined, { input: 'auto' })).message).toContain('or the document itself');
});
