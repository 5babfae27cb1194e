// What the build reads, and a digest of it, so that a stale build is noticed whatever the file times say.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Files below the given folders, relative to the project root, with forward slashes.
 * @param {string[]} folders
 * @returns {string[]}
 */
export function filesIn(folders) {
  return folders
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .sort();
}

/**
 * @param {string[]} files
 * @returns {string}
 */
export function digestOf(files) {
  const hash = createHash('sha256').update(process.env.KERNEL_NAMES ?? '');
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

/**
 * @param {string} stamp the file in which a finished build step left its digest
 * @param {string} digest
 * @returns {boolean}
 */
export function isCurrent(stamp, digest) {
  return existsSync(stamp) && readFileSync(stamp, 'utf8') === digest;
}

export const buildStamp = join(root, 'dist/.digest');

/** @returns {string} */
export function buildDigest() {
  return digestOf([...filesIn(['src', 'routes', 'codecs', 'playground', 'scripts']), 'package.json', 'tsconfig.json']);
}
