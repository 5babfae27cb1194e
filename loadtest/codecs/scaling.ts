// How time and memory grow with the input.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { convert } from 'polywire';
import { generateDocument, SHAPES } from '../support/documents.js';
import { formatRatio, formatSpread, printTable } from '../support/report.js';
import type { BenchInput } from './inputs.js';
import { interleave } from './measure.js';

const DIRECTIONS = [
  ['json', 'msgpack'],
  ['msgpack', 'json'],
] as const;

export function timeGrowth(_inputs: readonly BenchInput[], rounds: number): void {
  const rows = SHAPES.flatMap((shape) =>
    DIRECTIONS.map(([from, to]) => {
      const documentOf = (size: number): Buffer =>
        convert(generateDocument(shape, size), { from: 'json', to: from }).bytes;
      const repeated = [1e4, 1e5, 1e6, 1e7].map(documentOf).map((bytes) => () => convert(bytes, { from, to }));
      // A processor learns the branches of one small document that is repeated. It cannot learn ten.
      const ten = Array.from({ length: 10 }, (_, index) => documentOf(1e5 + index));
      const inTurn = (): unknown => ten.map((bytes) => convert(bytes, { from, to }));
      const [inTurnTimes, ...times] = interleave([inTurn, ...repeated], rounds);
      const steps = times.slice(1).map((larger, step) => larger.map((time, round) => time / times[step][round]));
      const unlearnt = times[2].map((time, round) => (time * 10) / inTurnTimes[round]);
      return [shape, `${from} to ${to}`, ...[...steps, unlearnt].map(formatSpread)];
    }),
  );
  const steps = ['10 to 100 KB', '100 KB to 1 MB', '1 to 10 MB', '100 KB (ten in turn) to 1 MB'];
  printTable('Time for ten times the input', ['shape', 'direction', ...steps], rows);
}

function peakOf(who: string, from: string, file: string): { peak: number; after: number } {
  const child = fileURLToPath(new URL('memory-child.ts', import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, [...process.execArgv, '--expose-gc', child, who, from, file]).toString(),
  );
}

export function peakMemory(): void {
  const folder = mkdtempSync(join(tmpdir(), 'polywire-bench-'));
  const mebibytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(0);
  try {
    const rows = SHAPES.flatMap((shape) =>
      DIRECTIONS.map(([from, to]) => {
        const file = join(folder, 'document');
        writeFileSync(file, convert(generateDocument(shape, 30_000_000), { from: 'json', to: from }).bytes);
        const [ours, peer] = ['polywire', 'msgpackr'].map((who) => peakOf(who, from, file));
        return [
          shape,
          `${from} to ${to}`,
          mebibytes(ours.peak),
          mebibytes(peer.peak),
          formatRatio(ours.peak / peer.peak),
          mebibytes(ours.after),
        ];
      }),
    );
    const header = ['shape', 'direction', 'polywire', 'msgpackr', 'ratio', 'polywire, still held afterwards'];
    printTable('Peak memory for a 30 MB document, in MiB above the idle process', header, rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
