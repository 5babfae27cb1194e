// Reading YAML, against js-yaml's own `load` on the same parser.
import { load } from 'js-yaml';
import { convert } from 'polywire';
import { parseJson } from '../support/peers.js';
import { formatRatio, formatSpread, geometricMean, median, printTable } from '../support/report.js';
import type { BenchInput } from './inputs.js';
import { race } from './measure.js';

const MAX_JSON_BYTES = 2_500_000;

export function yamlSpeed(inputs: readonly BenchInput[], rounds: number): void {
  const results = inputs
    .filter(({ json }) => json.length <= MAX_JSON_BYTES)
    .map(({ name, json }) => {
      const { bytes } = convert(json, { from: 'json', to: 'yaml' });
      const ours = (): Buffer => convert(bytes, { from: 'yaml', to: 'json' }).bytes;
      const peer = { 'js-yaml': () => Buffer.from(JSON.stringify(load(bytes.toString()))) };
      return { name, size: bytes.length, ...race(ours, peer, parseJson, rounds, parseJson(json)) };
    });
  const rows = results.map(({ name, size, ratios, ourMilliseconds }) => [
    name,
    formatSpread(ratios),
    (size / ourMilliseconds / 1000).toFixed(1),
  ]);
  printTable('YAML to JSON, against JSON.stringify(load(text))', ['input', 'speed', 'MB/s'], rows);
  console.log(`\nGeometric mean ${formatRatio(geometricMean(results.map(({ ratios }) => median(ratios))))}.`);
}
