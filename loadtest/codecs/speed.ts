// Speed against the fastest peer, in both directions.
import { spawnSync } from 'node:child_process';
import { dump, load } from '@hyrious/marshal';
import { convert, decode, encode } from 'polywire';
import {
  msgpackr,
  msgpackrFor,
  msgpackrRecords,
  parseJson,
  printJson,
  referenceDecoder,
  referenceEncoder,
} from '../support/peers.js';
import { formatRatio, formatSpread, geometricMean, median, printTable } from '../support/report.js';
import type { BenchInput } from './inputs.js';
import { type Race, race } from './measure.js';

const converter = (bytes: Uint8Array, from: string, to: string) => (): Buffer => convert(bytes, { from, to }).bytes;
const unpack = (bytes: Uint8Array): unknown => msgpackr.unpack(bytes);
const itself = (value: unknown): unknown => value;

function report(
  title: string,
  directions: readonly string[],
  inputs: readonly BenchInput[],
  run: (json: Buffer) => Race[],
): void {
  const results = inputs.map((input) => ({ input, races: run(input.json) }));
  const rows = results.map(({ input, races }) => [
    input.name,
    ...races.flatMap(({ ratios, fastestPeer, ourMilliseconds }) => [
      formatSpread(ratios),
      (input.json.length / ourMilliseconds / 1000).toFixed(0),
      fastestPeer,
    ]),
  ]);
  printTable(title, ['input', ...directions.flatMap((direction) => [direction, 'MB/s', 'fastest peer'])], rows);
  const ratiosOf = (chosen: typeof results): number[] =>
    chosen.flatMap(({ races }) => races.map(({ ratios }) => median(ratios)));
  const all = ratiosOf(results);
  const files = ratiosOf(results.filter(({ input }) => !input.isGenerated));
  const each = directions.map(
    (name, column) => `${name} ${formatRatio(geometricMean(results.map(({ races }) => median(races[column].ratios))))}`,
  );
  const onFiles = files.length === 0 ? '' : `; files alone ${formatRatio(geometricMean(files))}`;
  console.log(
    `\nGeometric mean ${formatRatio(geometricMean(all))} (${each.join(', ')}${onFiles}). Lowest ${formatRatio(Math.min(...all))}.`,
  );
}

export function msgpackSpeed(inputs: readonly BenchInput[], rounds: number): void {
  report('JSON and MessagePack, bytes to bytes', ['to MessagePack', 'to JSON'], inputs, (json) => {
    const packed = Buffer.from(referenceEncoder.encode(parseJson(json)));
    const packer = msgpackrFor(parseJson(json));
    const writers = {
      msgpackr: () => packer.pack(parseJson(json)),
      '@msgpack': () => referenceEncoder.encodeSharedRef(parseJson(json)),
    };
    const readers = {
      msgpackr: () => printJson(msgpackr.unpack(packed)),
      '@msgpack': () => printJson(referenceDecoder.decode(packed)),
    };
    return [
      race(converter(json, 'json', 'msgpack'), writers, unpack, rounds),
      race(converter(packed, 'msgpack', 'json'), readers, parseJson, rounds),
    ];
  });
}

export function valueSpeed(inputs: readonly BenchInput[], rounds: number): void {
  report('JavaScript values and MessagePack', ['encode', 'decode'], inputs, (json) => {
    const value = parseJson(json);
    const packed = Buffer.from(referenceEncoder.encode(value));
    const packer = msgpackrFor(value);
    return [
      race(() => encode('msgpack', value), { msgpackr: () => packer.pack(value) }, unpack, rounds),
      race(() => decode('msgpack', packed), { msgpackr: () => msgpackr.unpack(packed) }, itself, rounds),
    ];
  });
}

function dumpedByRuby(json: Buffer, symbolKeys: boolean): Buffer {
  const script = `STDOUT.binmode.write Marshal.dump(JSON.parse(STDIN.binmode.read.force_encoding('UTF-8'), symbolize_names: ${symbolKeys}))`;
  const { status, stdout } = spawnSync('ruby', ['-rjson', '-e', script], { input: json, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error('The Marshal benchmark needs Ruby, to write its inputs');
  return stdout;
}

/** The peer sums up a big integer in floats, so the last digits of one beyond 2^53 are not compared. */
function roughly(json: Buffer): unknown {
  return JSON.parse(json.toString(), (_key, value) =>
    typeof value === 'number' && Math.abs(value) > 2 ** 53 ? value.toPrecision(12) : value,
  );
}

export function marshalSpeed(inputs: readonly BenchInput[], rounds: number): void {
  report('JSON and Marshal, bytes to bytes', ['to Marshal', 'to JSON', 'to JSON, symbol keys'], inputs, (json) => {
    // The peer misnumbers the links that it writes for some documents, which can even make a cycle.
    const meaning = (bytes: Uint8Array): unknown => {
      try {
        return roughly(printJson(load(bytes)));
      } catch (error) {
        return error;
      }
    };
    const reading = (dumped: Buffer): Race =>
      race(
        converter(dumped, 'marshal', 'json'),
        { '@hyrious': () => printJson(load(dumped, { hashSymbolKeysToString: true })) },
        roughly,
        rounds,
      );
    return [
      race(
        converter(json, 'json', 'marshal'),
        { '@hyrious': () => dump(parseJson(json)) },
        meaning,
        rounds,
        roughly(json),
      ),
      reading(dumpedByRuby(json, false)),
      reading(dumpedByRuby(json, true)),
    ];
  });
}

export function taggedSpeed(inputs: readonly BenchInput[], rounds: number): void {
  report('JSON and tagged, against msgpackr with records', ['to tagged', 'to JSON'], inputs, (json) => {
    const tagged = converter(json, 'json', 'tagged')();
    const packed = Buffer.from(msgpackrRecords.pack(parseJson(json)));
    const meaning = (bytes: Buffer): unknown =>
      bytes.equals(tagged) ? parseJson(converter(bytes, 'tagged', 'json')()) : msgpackrRecords.unpack(bytes);
    return [
      race(
        converter(json, 'json', 'tagged'),
        { msgpackr: () => msgpackrRecords.pack(parseJson(json)) },
        meaning,
        rounds,
      ),
      race(
        converter(tagged, 'tagged', 'json'),
        { msgpackr: () => printJson(msgpackrRecords.unpack(packed)) },
        parseJson,
        rounds,
      ),
    ];
  });
}
