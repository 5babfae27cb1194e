// Every format on the same documents: size, and speed beside JSON.parse with JSON.stringify.
import { gzipSync } from 'node:zlib';
import { type ConvertOptions, convert, PolywireError } from 'polywire';
import { generateDocument } from '../support/documents.js';
import { msgpackrRecords, parseJson, printJson } from '../support/peers.js';
import { formatSpread, printTable } from '../support/report.js';
import type { BenchInput } from './inputs.js';
import { race } from './measure.js';

const FORMATS = [
  'json',
  'msgpack',
  'marshal',
  'tagged',
  'typed-json',
  'cbor',
  'yaml',
  'ndjson',
  'backpack',
  'soliditypack',
  'devgrid',
  'tlpack',
  'crous',
  'ebjs',
  'marshal-json',
  'unspoken',
  'wsbps',
];

const text = { type: 'string' };
const record = {
  type: 'object',
  properties: {
    id: { type: 'integer' },
    name: text,
    active: { type: 'boolean' },
    price: { type: 'integer' },
    tags: { type: 'array', items: text },
  },
};
const PACKET = { type: 'object', 'x-packet-id': 1, properties: { records: { type: 'array', items: record } } };

/** Records without floats or nulls, which every format holds. */
function commonDocument(): Buffer {
  const records = parseJson(generateDocument('records', 200_000)) as { price: number }[];
  return printJson({
    records: records.map((item) => ({ ...item, price: Math.round(item.price * 100), owner: undefined })),
  });
}

function optionsFor(from: string, to: string): ConvertOptions {
  return [from, to].some((name) => name === 'unspoken' || name === 'wsbps')
    ? { from, to, schema: PACKET }
    : { from, to };
}

/** Converts to and from every format, so that what is measured later runs in a process that has seen them all. */
export function useEveryFormat(): void {
  const json = printJson({ records: [{ id: 1, name: 'größe', active: true, price: 70000, tags: ['a', 'b'] }] });
  for (let round = 0; round < 200; round++) {
    for (const format of FORMATS) convert(convert(json, optionsFor('json', format)).bytes, optionsFor(format, 'json'));
  }
}

export function formatSpeeds(_inputs: readonly BenchInput[], rounds: number): void {
  const json = commonDocument();
  const peer = { JSON: () => printJson(parseJson(json)) };
  const rows = FORMATS.map((format) => {
    const [there, back] = [optionsFor('json', format), optionsFor(format, 'json')];
    const { bytes } = convert(json, there);
    // ndjson reads as an array of its one line.
    const asJson = (result: Buffer): unknown => [parseJson(result)].flat();
    const meaning = (result: Buffer): unknown => asJson(result.equals(bytes) ? convert(result, back).bytes : result);
    const writing = race(() => convert(json, there).bytes, peer, meaning, rounds);
    const reading = race(() => convert(bytes, back).bytes, peer, asJson, rounds);
    return [format, String(bytes.length), formatSpread(writing.ratios), formatSpread(reading.ratios)];
  });
  printTable(
    `Every format on ${json.length} bytes of records, against JSON.parse with JSON.stringify`,
    ['format', 'bytes', 'from JSON', 'to JSON'],
    rows,
  );
}

export function formatSizes(inputs: readonly BenchInput[]): void {
  const files = inputs.filter(({ isGenerated }) => !isGenerated);
  const chosen = files.length > 0 ? files : inputs.filter(({ name }) => name.endsWith(' 1 MB'));
  const sizes = (bytes: Uint8Array): string => `${bytes.length} / ${gzipSync(bytes).length}`;
  const rows = FORMATS.filter((to) => optionsFor('json', to).schema === undefined).map((to) => [
    to,
    ...chosen.map(({ json }) => {
      try {
        return sizes(convert(json, { from: 'json', to }).bytes);
      } catch (error) {
        if (error instanceof PolywireError) return error.code;
        throw error;
      }
    }),
  ]);
  rows.push(['(msgpackr records)', ...chosen.map(({ json }) => sizes(msgpackrRecords.pack(parseJson(json))))]);
  printTable('Size in bytes, raw / gzipped', ['format', ...chosen.map(({ name }) => name)], rows);
}
