// Blob, File and FileList, which are tagged maps on the tape.
//
//   Blob       str type, num closed, then unless closed: num length, bytes
//   File       str name, num modification time in milliseconds, Blob
//   FileList   num count, Files
import { Cost } from '../../core/base/budget.js';
import { Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { Label } from './wire.js';

export const FILE_TAGS: ReadonlyMap<number, string> = new Map([
  [Label.BLOB, 'Blob'],
  [Label.FILE, 'File'],
  [Label.FILE_LIST, 'FileList'],
]);

/** The entries of a map, in order, and the kinds that each may have. A closed blob has null for its bytes. */
export const BLOB_FIELDS = [
  ['type', [Kind.STRING]],
  ['bytes', [Kind.BYTES, Kind.NULL]],
] as const;
export const FILE_FIELDS = [['name', [Kind.STRING]], ['lastModified', [Kind.INT, Kind.FLOAT]], ...BLOB_FIELDS] as const;

export type Fields = readonly (readonly [name: string, kinds: readonly Kind[]])[];

function isUnshared(tape: Tape, slot: number, kinds: readonly Kind[]): boolean {
  return kinds.includes(tape.kind(slot)) && !tape.has(slot, Flag.SHARED);
}

function hasFields(tape: Tape, map: number, fields: Fields): boolean {
  if (!isUnshared(tape, map, [Kind.MAP]) || tape.count(map) !== fields.length * 2) return false;
  return fields.every(([name, kinds], index) => {
    const key = map + 1 + index * 2;
    return tape.kind(key) === Kind.STRING && tape.textIs(key, name) && isUnshared(tape, key + 1, kinds);
  });
}

/** Returns the label for a TAG named Blob, File or FileList, and otherwise undefined. */
export function fileLabelOf(tape: Tape, tag: number): number | undefined {
  if (tape.kind(tag + 1) !== Kind.STRING) return undefined;
  tape.workspace.budget.charge(2 * Cost.VALUE);
  return [...FILE_TAGS].find(([, name]) => tape.textIs(tag + 1, name))?.[0];
}

export function fitsFileLabel(tape: Tape, value: number, label: number): boolean {
  if (label !== Label.FILE_LIST) return hasFields(tape, value, label === Label.BLOB ? BLOB_FIELDS : FILE_FIELDS);
  return (
    isUnshared(tape, value, [Kind.ARRAY]) && tape.children(value).every((file) => hasFields(tape, file, FILE_FIELDS))
  );
}
