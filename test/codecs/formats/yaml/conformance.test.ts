import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { errorOf, toJson } from '../../../support/index.js';
import { needs, sharedFile, sharedPath } from '../../../support/needs.js';

const SUITE = 'conformance/yaml-test-suite.json';

/** The suite's JSON shows a tagged value without its tag, a set as a mapping, and a time as it is written. */
const withoutTag = (_key, value) => (value?.$tag === undefined ? value : value.$value);
const SHOWN_OTHERWISE = /!!(set|omap|binary)|\d{4}-\d\d-\d\d \d/;

it('reads every valid case of the YAML test suite, and refuses every other', needs(sharedFile(SUITE)), () => {
  const { cases } = JSON.parse(readFileSync(sharedPath(SUITE), 'utf8'));
  for (const { id, yaml, json, invalid } of cases) {
    const read = () => toJson(yaml, 'yaml', { sequence: true });
    if (invalid) {
      expect(errorOf(read).code, id).toBe('malformed');
    } else if (json === undefined || SHOWN_OTHERWISE.test(yaml)) {
      expect(read, id).not.toThrow();
    } else {
      const documents = json.trim().replace(/(?<![[{,])\n(?=[^\s\]}])/g, ',');
      expect(JSON.parse(read(), withoutTag), id).toEqual(JSON.parse(`[${documents}]`));
    }
  }
});
