import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateDocument, SHAPES } from '../support/documents.js';
import { formatBytes } from '../support/report.js';

export interface BenchInput {
  readonly name: string;
  readonly json: Buffer;
  readonly isGenerated: boolean;
}

const SIZES = [100, 10_000, 1_000_000, 10_000_000];

export function generatedInputs(): BenchInput[] {
  return SHAPES.flatMap((shape) =>
    SIZES.map((size) => ({
      name: `${shape} ${formatBytes(size)}`,
      json: generateDocument(shape, size),
      isGenerated: true,
    })),
  );
}

/** The `.json` files of a folder as they are, and its `.ndjson` files as arrays. */
export function fileInputs(folder: string): BenchInput[] {
  return readdirSync(folder)
    .filter((name) => /\.(nd)?json$/.test(name))
    .map((name) => {
      const bytes = readFileSync(join(folder, name));
      const json = name.endsWith('.json')
        ? bytes
        : Buffer.from(`[${bytes.toString().trim().split(/\s*\n/).join(',')}]`);
      return { name, json, isGenerated: false };
    });
}
