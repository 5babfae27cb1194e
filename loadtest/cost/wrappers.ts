// The forms that may surround a document: compression, and text that was pasted.
import { execFileSync } from 'node:child_process';
import { deflateSync, gzipSync } from 'node:zlib';
import type { Options } from '#dist/codecs/index.js';

interface Wrapper {
  /** The values of the option `input` to try. Without the right one, the failure is diagnosed. */
  readonly inputs: readonly Options['input'][];
  wrap(bytes: Buffer): Buffer;
}

/** No more than this is pasted, since longer text is refused before it is read. */
const MAX_PASTED_BYTES = 25_000;

const compressed = (wrap: Wrapper['wrap']): Wrapper => ({ inputs: [undefined], wrap });
const pasted = (input: Options['input'], show: (bytes: Buffer) => string): Wrapper => ({
  inputs: [input, 'auto', undefined],
  wrap: (bytes) => Buffer.from(show(bytes.subarray(0, MAX_PASTED_BYTES))),
});
const eachByte = (bytes: Buffer, pattern: string): string => bytes.toString('hex').replace(/../g, pattern);
const dumpLine = (digits: string, at: number): string => `${(at / 2).toString(16).padStart(8, '0')}: ${digits}\n`;

export const WRAPPERS: readonly Wrapper[] = [
  compressed((bytes) => gzipSync(bytes)),
  compressed((bytes) => deflateSync(bytes)),
  compressed((input) => execFileSync('zstd', ['-cq'], { input })),
  compressed((input) => execFileSync('zstd', ['-cq', '--zstd=wlog=10'], { input })),
  pasted('base64', (bytes) => encodeURIComponent(bytes.toString('base64').replace(/.{8}/g, '$&\n'))),
  pasted('hex', (bytes) => eachByte(bytes, '0x$&, ')),
  pasted('escaped', (bytes) => `b'${eachByte(bytes, '\\x$&')}'`),
  pasted('auto', (bytes) => `<Buffer${eachByte(bytes, ' $&')}>`),
  pasted('auto', (bytes) => `data:,${eachByte(bytes, '%$&')}`),
  pasted('auto', (bytes) => bytes.toString('hex').replace(/.{1,32}/g, dumpLine)),
];
