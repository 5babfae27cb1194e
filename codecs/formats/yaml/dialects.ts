import type { Dialect } from '../../core/format/format.js';
import { holds, rubyHolds } from './holds.js';
import { readerFor } from './reader.js';
import { PSYCH, PYYAML, YAML_1_2 } from './versions.js';
import { writeForRuby } from './writer.js';

/** What is written reads the same in both versions, so they differ only in reading, and in which keys are equal. */
export const dialects = {
  'yaml-1.1': { read: readerFor(PYYAML), holds: { ...holds, keyEquality: 'python' } },
  'yaml-1.2': { read: readerFor(YAML_1_2) },
  ruby: { read: readerFor(PSYCH), write: writeForRuby, holds: rubyHolds },
} satisfies Record<string, Dialect>;
