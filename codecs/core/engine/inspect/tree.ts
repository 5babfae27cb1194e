import { KINDS } from '../../tape/kinds.js';
import { FIRST_CONTAINER, Kind } from '../../tape/layout.js';
import { describeKind, describeValue } from './describe.js';
import type { TracedTape } from './traced-tape.js';
import type { InspectedNode } from './types.js';

/** The tree is filled level by level until it has this many nodes, so a large payload still shows its outline. */
const MAX_NODES = 50_000;
const MAX_CHILDREN = 5000;
/** Each level of the payload takes two in the report, which must itself stay within the limit on depth. */
const MAX_LEVEL = 400;

interface Pending {
  readonly node: InspectedNode;
  readonly slot: number;
  readonly level: number;
}

function roleOf(container: Kind, position: number): string | undefined {
  if (KINDS[container].children === 'items') return String(position);
  return container === Kind.DEFAULTED && position === 1 ? 'default' : undefined;
}

export function buildTree(traced: TracedTape, root: number): InspectedNode {
  const { tape } = traced;
  const queue: Pending[] = [];
  let nodes = 0;

  function nodeFor(slot: number, level: number): InspectedNode {
    const shown = tape.kind(slot) === Kind.SPELLED && !traced.isOpen(slot) ? slot + 1 : slot;
    const node: InspectedNode = {
      kind: describeKind(traced, shown),
      offset: traced.offset(slot),
      length: traced.byteLength(slot),
    };
    const value = describeValue(traced, shown);
    if (value !== undefined) node.value = value;
    if (traced.isOpen(shown)) node.incomplete = true;
    if (tape.kind(shown) >= FIRST_CONTAINER && tape.kind(shown) !== Kind.REGEXP) queue.push({ node, slot, level });
    nodes++;
    return node;
  }

  function fill({ node, slot, level }: Pending): void {
    const children: InspectedNode[] = [];
    const end = traced.after(slot);
    let position = traced.hasLabel(slot) ? 1 : 0;
    let omitted = 0;
    for (let child = slot + 1 + position; child < end; child = traced.after(child), position++) {
      // A key whose value the fault cut off is shown by itself.
      const key = traced.isKey(slot, position) && traced.after(child) < end ? child : undefined;
      if (key !== undefined) {
        child = traced.after(key);
        position++;
      }
      const fits = nodes < MAX_NODES && children.length < MAX_CHILDREN;
      if (level >= MAX_LEVEL || !(fits || traced.isOpen(child))) {
        omitted++;
        continue;
      }
      const keyNode = key === undefined ? undefined : nodeFor(key, level + 1);
      const name =
        key === undefined
          ? roleOf(tape.kind(slot), position)
          : (describeValue(traced, tape.resolve(key)) ?? `(${keyNode?.kind})`);
      children.push(
        Object.assign(nodeFor(child, level + 1), name !== undefined && { name }, keyNode && { key: keyNode }),
      );
    }
    node.children = children;
    if (omitted > 0) node.omitted = omitted;
  }

  const tree = nodeFor(root, 0);
  for (const pending of queue) fill(pending);
  return tree;
}
