import { decode, encode } from '@msgpack/msgpack';
import { Packr } from 'msgpackr';
import { describe, expect, test } from 'vitest';
import { generatedDocuments } from '../codecs/formats/msgpack/support.js';
import { canonicalJson, convert, run, toJson } from '../support/index.js';
import { needs, pythonPeer, rubyPeer } from '../support/needs.js';

const documents = generatedDocuments(3, 60);
const ours = documents.map((json) => convert(json, 'json', 'msgpack', { strict: true }).bytes);

const RUBY = {
  name: 'Ruby',
  program: rubyPeer('msgpack', 'json'),
  flags: ['-rmsgpack', '-rjson', '-e'],
  pack: 'STDIN.each_line { |line| STDOUT.write(JSON.parse(line).to_msgpack) }',
  unpack: 'MessagePack::Unpacker.new(STDIN).each { |value| puts JSON.generate(value) }',
  // Each record is a value that JSON lacks, and the JSON text that it must become.
  packOthers: `
    MessagePack::DefaultFactory.register_type(-1, Time, packer: MessagePack::Time::Packer, unpacker: MessagePack::Time::Unpacker)
    random = Random.new(5)
    200.times do
      time = Time.at(random.rand(2**random.rand(1..35)) * [1, -1].sample(random: random), [0, random.rand(10**9)].sample(random: random), :nsec).utc
      bytes = random.bytes([0, 1, 2, 3, 4, 8, 16, 17, 255, 256].sample(random: random))
      type = random.rand(128)
      text = time.strftime('%Y-%m-%dT%H:%M:%S.%N').sub(/\\.?(000)+$/, '') + 'Z'
      base64 = [bytes].pack('m0')
      value = { type => [time, bytes, MessagePack::ExtensionValue.new(type, bytes)] }
      STDOUT.write([value, JSON.generate(type => [text, base64, { '$ext' => type, '$bytes' => base64 }])].to_msgpack)
    end`,
};

const PYTHON = {
  name: 'Python',
  program: pythonPeer('msgpack'),
  flags: ['-c'],
  pack: 'import json, msgpack, sys\nfor line in sys.stdin: sys.stdout.buffer.write(msgpack.packb(json.loads(line)))',
  unpack: 'import json, msgpack, sys\nfor value in msgpack.Unpacker(sys.stdin.buffer): print(json.dumps(value))',
  packOthers: `
import base64, datetime, json, msgpack, random, re, sys
random.seed(5)
for _ in range(200):
    seconds = random.getrandbits(random.randint(1, 35)) * random.choice([1, -1])
    nanoseconds = random.choice([0, random.randrange(10**9)])
    data = random.randbytes(random.choice([0, 1, 2, 3, 4, 8, 16, 17, 255, 256]))
    code = random.randrange(128)
    clock = (datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)).isoformat()
    text = clock + re.sub(r'\\.?(000)+$', '', '.%09d' % nanoseconds) + 'Z'
    encoded = base64.b64encode(data).decode()
    value = {code: [msgpack.Timestamp(seconds, nanoseconds), data, msgpack.ExtType(code, data)]}
    expected = json.dumps({code: [text, encoded, {'$ext': code, '$bytes': encoded}]})
    sys.stdout.buffer.write(msgpack.packb([value, expected]))`,
};

for (const peer of [RUBY, PYTHON]) {
  describe(peer.name, needs(peer.program), () => {
    const ask = (script, input?) => run(peer.program, [...peer.flags, script], input);

    test('writes the bytes that we write, and we read them', () => {
      const theirs = ask(peer.pack, documents.join('\n'));
      expect(theirs.equals(Buffer.concat(ours))).toBe(true);
      expect(canonicalJson(toJson(theirs, 'msgpack', { sequence: true }))).toBe(canonicalJson(`[${documents}]`));
    });

    test('reads what we write', () => {
      const lines = ask(peer.unpack, Buffer.concat(ours)).toString().trim().split('\n');
      expect(lines.map(canonicalJson)).toEqual(documents.map(canonicalJson));
    });

    test('agrees on times, bytes, extensions and integer keys', () => {
      const theirs = ask(peer.packOthers);
      const records = JSON.parse(toJson(theirs, 'msgpack', { sequence: true }));
      expect(records).toHaveLength(200);
      for (const [value, expected] of records) expect(value).toEqual(JSON.parse(expected));
      expect(convert(theirs, 'msgpack', 'msgpack', { sequence: true, strict: true }).bytes.equals(theirs)).toBe(true);
    });
  });
}

const packr = new Packr({ useRecords: false, int64AsType: 'bigint' });
const rounded = (value) => JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item));

describe.each([
  ['msgpackr', (value) => packr.pack(value), (bytes) => packr.unpack(bytes)],
  ['@msgpack/msgpack', encode, (bytes) => decode(bytes, { useBigInt64: true })],
])('%s', (_, pack, unpack) => {
  const values = documents.map((json) => JSON.parse(json));

  test('writes what we read', () => {
    expect(values.map((value) => rounded(JSON.parse(toJson(pack(value), 'msgpack'))))).toEqual(values.map(rounded));
  });

  test('reads what we write', () => {
    expect(ours.map((bytes) => rounded(unpack(bytes)))).toEqual(values.map(rounded));
  });
});
