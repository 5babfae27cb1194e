import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { generatedDocuments } from '../codecs/formats/msgpack/support.js';
import { convert, errorOf, hex, rethrowUnlessRefusal, run, seededRandom, toHex, toJson } from '../support/index.js';
import { needs, pythonPeer, rubyPeer } from '../support/needs.js';
import { streamed } from '../support/streams.js';

const ruby = rubyPeer('msgpack', 'active_support');
const fluentLogger = pythonPeer('fluent.sender');
const lz4 = pythonPeer('lz4.block');

/** Each mutation is refused, or gives a value that `tagged` finds valid and that can be written and read again. */
function survivesMutations(inputs, dialect, rounds) {
  const random = seededRandom(9);
  for (let round = 0; round < Number(process.env.ROUNDS ?? rounds); round++) {
    const bytes = Buffer.from(inputs[round % inputs.length]);
    bytes[Math.floor(random() * bytes.length)] = Math.floor(random() * (round % 2 === 0 ? 256 : 20));
    let stored: Buffer;
    try {
      stored = convert(bytes, 'msgpack', 'tagged', { dialect }).bytes;
    } catch (error) {
      rethrowUnlessRefusal(error, bytes.toString('hex'));
      continue;
    }
    const written = convert(stored, 'tagged', 'msgpack', { dialect }).bytes;
    expect(() => convert(written, 'msgpack', 'marshal', { dialect }), bytes.toString('hex')).not.toThrow(/Invalid/);
  }
}

describe('rails', () => {
  const options = { dialect: 'rails' };
  const SAMPLES = [
    ['81d500696407', '{"id":7}'],
    ['c70d0101000000000000000000000040', '-1180591620717411303424'],
    ['c70b0231383a302e313939396532', '"19.99"'],
    ['92d5030103d40300', '["1/3","0/1"]'],
    ['d5040102', '{"$class":"Complex","$value":[1,2]}'],
    ['c70b05ce00258aa50e1e05000308', '"2024-01-15T14:30:05+09:00"'],
    ['c70506ce00258aa5', '"2024-01-15"'],
    ['c70907ce65a587bd00d1b9b0', '"2024-01-15T14:30:05-05:00"'],
    ['c70d08ce65a5416d0000a5546f6b796f', '"2024-01-15T23:30:05+09:00"'],
    ['c70509546f6b796f', '{"$tag":"ActiveSupport::TimeZone","$value":"Tokyo"}'],
    [
      'c70b0acd151897c0c0c0c0c05ac0',
      '{"$class":"ActiveSupport::Duration","value":5400,"parts":{"minutes":90},"variable":false}',
    ],
    ['c7030b0105c3', '{"$class":"Range","excl":true,"begin":1,"end":5}'],
    ['d50c9101', '[1]'],
    ['c7030d613a62', '{"$tag":"URI","$value":"a:b"}'],
    ['c70b0eaa31302e302e302e302f38', '{"$tag":"IPAddr","$value":"10.0.0.0/8"}'],
    ['d50f2f61', '{"$class":"Pathname","path":"/a"}'],
    ['c70b10283f692d6d783a612e6229', '"/a.b/i"'],
    ['c7091181a161d61181a16201', '{"a":{"b":1}}'],
    ['c703123c623e', '"<b>"'],
    ['d477ff', '{"$tag":"ActiveModel::Type::Binary::Data","$value":"/w=="}'],
    ['c709789301009193a15580c2', '{"$tag":"ActiveRecord::Base","$value":[1,0,[["U",{},false]]]}'],
    ['c7077f00a4436f696e05', '{"$tag":"from_msgpack_ext","$value":["Coin",5]}'],
    ['d44001', '{"$ext":64,"$bytes":"AQ=="}'],
    ['a1ff', '"/w=="'],
  ].map(([bytes, json]) => [hex(`cc80${bytes}`), json] as const);

  it.each(SAMPLES.map(([bytes, json]) => [json, bytes] as const))('reads %s, and writes it back', (json, bytes) => {
    expect(toJson(bytes, 'msgpack', options)).toBe(json);
    for (const through of ['msgpack', 'tagged', 'typed-json']) {
      const stored = convert(bytes, 'msgpack', through, { ...options, strict: true }).bytes;
      expect(toHex(stored, through, 'msgpack', { ...options, strict: true })).toBe(bytes.toString('hex'));
    }
    for (let length = 0; length < bytes.length; length++)
      expect(errorOf(() => toJson(bytes.subarray(0, length), 'msgpack', options)).code).toBe('truncated');
  });

  it('agrees with Marshal on generated values, in both directions', needs(ruby), () => {
    const script = fileURLToPath(new URL('ruby/rails_msgpack.rb', import.meta.url));
    const lines = run(ruby, [script]).toString().trimEnd().split('\n');
    const dumps = lines.map((line) => {
      const [packed, dump] = JSON.parse(line);
      expect(toHex(hex(dump), 'marshal', 'msgpack', options)).toBe(packed);
      return toHex(hex(packed), 'msgpack', 'marshal', { ...options, strict: true });
    });
    expect(run(ruby, [script, 'check'], dumps.join('\n')).toString()).toBe('');
  });

  it('reads an IPAddr and a SafeBuffer as other versions write them', () => {
    expect(toJson(hex('cc80c7030e3a3a31'), 'msgpack', options)).toBe('{"$tag":"IPAddr","$value":"::1"}');
    expect(toJson(hex('cc80d612a33c623e'), 'msgpack', options)).toBe('"<b>"');
  });

  it('is named without the dialect, and needs its signature', () => {
    expect(errorOf(() => toJson(SAMPLES[0][0], 'msgpack')).message).toContain("{ dialect: 'rails' }");
    expect(errorOf(() => toJson(hex('80'), 'msgpack', options)).message).toContain('signature');
  });

  it.each([
    ['c70808000000a44d617273', 'the time zone "Mars" is unknown'],
    ['d5030100', 'denominator'],
    ['d5049001', 'not a number'],
    ['d5060101', 'unused bytes'],
    ['d40700', 'too short'],
  ])('refuses %s', (bytes, cause) => {
    expect(errorOf(() => toJson(hex(`cc80${bytes}`), 'msgpack', options)).message).toContain(cause);
  });

  it('lets no class reach Rails under safe, as a tag or as an extension', () => {
    for (const value of ['{"$tag":"json_create","$value":["Coin",5]}', '{"$ext":127,"$bytes":"AKFDBQ=="}']) {
      const { bytes } = convert(value, 'typed-json', 'msgpack', { ...options, safe: true });
      expect(bytes[2]).toBe(0x82);
      expect(toJson(bytes, 'msgpack', options)).toBe(value);
    }
  });

  it('counts extensions within extensions as nesting', () => {
    const nested = convert(`${'{"$set":['.repeat(40)}${']}'.repeat(40)}`, 'typed-json', 'msgpack', options).bytes;
    expect(errorOf(() => toJson(nested, 'msgpack', { ...options, limits: { maxDepth: 39 } })).code).toBe('too-deep');
  });

  it('survives mutations', () => {
    survivesMutations(
      SAMPLES.map(([bytes]) => bytes),
      'rails',
      600,
    );
  });
});

describe('fluentd', () => {
  const options = { dialect: 'fluentd', strict: true };

  it('reads EventTime, and leaves any other extension 0', () => {
    const event = hex('93a76170702e776562d7006553f1001dcd650081a36d7367a26869');
    expect(toJson(event, 'msgpack', { dialect: 'fluentd' })).toBe(
      '["app.web","2023-11-14T22:13:20.500Z",{"msg":"hi"}]',
    );
    for (const bytes of ['d40000', 'd70000000000ffffffff'])
      expect(toHex(hex(bytes), 'msgpack', 'msgpack', options)).toBe(bytes);
  });

  it('reports what would not come back', () => {
    const lossesOf = (value) => convert(value, 'typed-json', 'msgpack', { dialect: 'fluentd' }).losses;
    expect(lossesOf('{"$time":"1969-12-31T23:59:59Z"}')).toEqual({ 'time-to-string': 1 });
    expect(lossesOf('{"$ext":0,"$bytes":"AAAAAAAAAAA="}')).toEqual({ 'extension-to-map': 1 });
  });

  it('reads and writes the packets of fluent-logger', needs(fluentLogger), () => {
    const code = `
import sys
from fluent import sender
logger = sender.FluentSender('app', nanosecond_precision=True)
for step in range(64):
    sys.stdout.buffer.write(logger._make_packet('web', sender.EventTime(step * 2**26 + step / 64), {'n': step}))`;
    const packets = run(fluentLogger, ['-c', code]);
    const times = JSON.parse(toJson(packets, 'msgpack', { dialect: 'fluentd', sequence: true })).map(
      ([, time]) => time,
    );
    expect(times.map(Date.parse)).toEqual(times.map((_, step) => Math.floor((step * 2 ** 26 + step / 64) * 1000)));
    expect(streamed(packets, 'msgpack', 'msgpack', 100, options)).toEqual(packets);
  });
});

describe('csharp', () => {
  const options = { dialect: 'csharp' };
  const NOTE = hex('c71963d200000058af81a46e6f7465d9506162020036506261626162');

  it('reads a block, and input that is not compressed', () => {
    expect(toJson(NOTE, 'msgpack', options)).toBe(`{"note":"${'ab'.repeat(40)}"}`);
    expect(toJson(hex('92d4630001'), 'msgpack', options)).toBe('[{"$ext":99,"$bytes":"AA=="},1]');
    expect(convert('{"$ext":99,"$bytes":""}', 'typed-json', 'msgpack', options).losses).toEqual({
      'extension-to-map': 1,
    });
  });

  it('reads what liblz4 compressed, as one block and as several', needs(lz4), () => {
    const code = `
import sys, struct, lz4.block
def sized(tag, data, kind=b''): return tag + struct.pack('>I', len(data)) + kind + data
for index, line in enumerate(sys.stdin):
    data = bytes.fromhex(line)
    def pack(part): return lz4.block.compress(part, mode=['default', 'high_compression'][index % 2], store_size=False)
    print(sized(b'\\xc9', struct.pack('>Bi', 0xd2, len(data)) + pack(data), b'c').hex())
    parts = [data[at:at + 3000] for at in range(0, len(data), 3000)]
    sizes = b''.join(struct.pack('>BH', 0xcd, len(part)) if len(part) > 127 else bytes([len(part)]) for part in parts)
    blocks = b''.join(sized(b'\\xc6', pack(part)) for part in parts)
    print((struct.pack('>BH', 0xdc, len(parts) + 1) + sized(b'\\xc9', sizes, b'b') + blocks).hex())`;
    const documents = [...generatedDocuments(4, 20), JSON.stringify(Array(300).fill('long '.repeat(99)))];
    const lines = run(lz4, ['-c', code], documents.map((json) => toHex(json, 'json', 'msgpack')).join('\n'));
    const inputs = lines.toString().trimEnd().split('\n').map(hex);
    const expected = documents.flatMap((json) => Array(2).fill(toJson(json, 'json')));
    expect(inputs.map((bytes) => toJson(bytes, 'msgpack', options))).toEqual(expected);
    expect(toJson(streamed(Buffer.concat(inputs), 'msgpack', 'ndjson', 20_000, options), 'ndjson')).toBe(
      `[${expected}]`,
    );
    survivesMutations([NOTE, ...inputs.filter(({ length }) => length < 2000)], 'csharp', 600);
  });

  it('checks the declared size before it decompresses', () => {
    // The block is damaged, so these errors show that it was not looked at.
    const declaring = (size) => Buffer.concat([hex(`c8ffff63d2${size}`), Buffer.alloc(0xffff - 5)]);
    const codeOf = (size, limits) => errorOf(() => toJson(declaring(size), 'msgpack', { ...options, limits })).code;
    expect(codeOf('00800000', { maxBody: 2 ** 20 })).toBe('body-too-large');
    expect(codeOf('00800000', { maxWork: 2 ** 20 })).toBe('too-much-work');
    expect(errorOf(() => toJson(declaring('7fffffff'), 'msgpack', options)).message).toContain('too short');
  });

  it('limits a sequence as a whole, and a stream by the record', () => {
    const [twice, limits] = [Buffer.concat([NOTE, NOTE]), { maxBody: 100 }];
    expect(errorOf(() => toJson(twice, 'msgpack', { ...options, limits, sequence: true })).code).toBe('body-too-large');
    expect(streamed(twice, 'msgpack', 'ndjson', 99, { ...options, limits })).toHaveLength(184);
  });

  it('places an error in the content at its envelope', () => {
    expect(errorOf(() => toJson(hex('01c70363011092'), 'msgpack', { ...options, sequence: true }))).toMatchObject({
      code: 'malformed',
      offset: 1,
      message: expect.stringContaining('after LZ4 decompression'),
    });
  });
});
