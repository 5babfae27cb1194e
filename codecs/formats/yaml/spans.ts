// Where each node lies in the source, for the inspector. The parser does not say where a collection ends.
import { SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import { ALIAS, BLOCK, type CollectionEvent, POP, SCALAR, scalarEnd, scalarStart } from './events.js';
import { type Graph, ROOT } from './graph.js';

const COMMENT_OR_CLOSER = /#.*|[\]}]/g;
const COMMENT_OR_BLOCK_HEADER = /#.*|[|>]/g;

/** Returns the index of the pattern's next match that is not a comment. */
function find(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  while (pattern.exec(text)?.[0].startsWith('#'));
  return pattern.lastIndex - 1;
}

/** `previousEnd` is where the node before it ends. The event of a block scalar leaves out the header. */
function startOfScalar(event: ScalarEvent, text: string, previousEnd: number): number {
  if (event.style !== SCALAR_STYLE.LITERAL_BLOCK && event.style !== SCALAR_STYLE.FOLDED_BLOCK)
    return Math.max(scalarStart(event), previousEnd);
  return find(COMMENT_OR_BLOCK_HEADER, text, Math.max(previousEnd, event.tagEnd, event.anchorEnd));
}

/** Returns the start and the end of each node in turn. */
export function spansOf(graph: Graph, text: string): Int32Array {
  const spans = new Int32Array(graph.events.length * 2);
  const open: number[] = [];
  let end = 0;
  for (let node = ROOT; node < graph.after(ROOT); node++) {
    const event = graph.events[node];
    if (event.type === POP) {
      const collection = open.pop() as number;
      const { start, style } = graph.events[collection] as CollectionEvent;
      // A single pair in a flow sequence is a mapping without brackets, which begins where its key does.
      const hasBrackets = '[{'.includes(text[start]) && spans[2 * collection + 2] !== start;
      if (style !== BLOCK && hasBrackets) end = find(COMMENT_OR_CLOSER, text, end) + 1;
      spans[2 * collection + 1] = end;
    } else if (event.type === SCALAR || event.type === ALIAS) {
      spans[2 * node] = event.type === ALIAS ? graph.startOf(node) : startOfScalar(event, text, end);
      end = Math.max(end, event.type === ALIAS ? event.anchorEnd : scalarEnd(event));
      spans[2 * node + 1] = end;
    } else {
      open.push(node);
      spans[2 * node] = graph.startOf(node);
      end = spans[2 * node];
    }
  }
  return spans;
}
