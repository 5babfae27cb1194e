import { KINDS } from '../../tape/kinds.js';
import { FIRST_ANNOTATION, FIRST_CONTAINER, Kind } from '../../tape/layout.js';
import { describeValue } from './describe.js';
import type { TracedTape } from './traced-tape.js';
import type { Statistics } from './types.js';

const MAX_CLASSES = 1000;

interface Level {
  readonly slot: number;
  readonly end: number;
  /** Containers around its children, annotations not counted. */
  readonly depth: number;
  position: number;
}

export function gatherStatistics(traced: TracedTape, size: number): Statistics {
  const { tape } = traced;
  const bytes = { keys: 0, strings: 0, numbers: 0, binary: 0, other: 0, structure: size };
  const statistics: Statistics = { values: 0, depth: 0, counts: {}, bytes, classes: [] };
  const classes = new Set<string>();
  const levels: Level[] = [];
  /** Repeats and packed items may share their bytes, which are counted once. */
  let countedFrom = -1;

  for (let slot = 0; slot < traced.length; slot++) {
    while (levels.length > 0 && slot >= levels[levels.length - 1].end) levels.pop();
    const parent = levels.at(-1);
    const position = parent === undefined ? 0 : parent.position++;
    const parentKind = parent === undefined ? Kind.NULL : tape.kind(parent.slot);
    const isLabel = parent !== undefined && position === 0 && traced.hasLabel(parent.slot);
    const isPart = isLabel || parentKind === Kind.REGEXP || (parentKind === Kind.SPELLED && position === 1);
    const kind = tape.kind(slot);
    const { name, names, countsAs = 'other' } = KINDS[kind];

    if (!isPart && kind < FIRST_ANNOTATION) {
      statistics.values++;
      statistics.counts[name] = (statistics.counts[name] ?? 0) + 1;
    }
    const namesClass = isLabel ? KINDS[parentKind].names !== undefined : kind < FIRST_CONTAINER && names !== undefined;
    if (namesClass && classes.size < MAX_CLASSES) classes.add(describeValue(traced, slot) ?? '');
    if (kind >= FIRST_CONTAINER) {
      const depth = (parent?.depth ?? 0) + (kind < FIRST_ANNOTATION ? 1 : 0);
      levels.push({ slot, end: traced.after(slot), depth, position: 0 });
      statistics.depth = Math.max(statistics.depth, depth);
    } else if (traced.offset(slot) !== countedFrom && traced.byteLength(slot) > 0) {
      countedFrom = traced.offset(slot);
      const isKey = parent !== undefined && traced.isKey(parent.slot, position);
      const length = Math.min(traced.byteLength(slot), bytes.structure);
      bytes[isKey ? 'keys' : isLabel ? 'other' : countsAs] += length;
      bytes.structure -= length;
    }
  }
  statistics.classes = [...classes].sort();
  return statistics;
}
