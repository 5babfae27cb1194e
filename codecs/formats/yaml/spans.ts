// Where each node lies in the source, for the inspector. The parser does not say where a collection ends.
import { ALIAS, BLOCK, type CollectionEvent, POP, SCALAR, scalarEnd, scalarStart } from './events.js';
import { type Graph, ROOT } from './graph.js';

/** A comment, or a bracket that closes a flow collection. */
const COMMENT_OR_CLOSER = /#.*|[\]}]/g;

function afterCloser(text: string, from: number): number {
  COMMENT_OR_CLOSER.lastIndex = from;
  while (COMMENT_OR_CLOSER.exec(text)?.[0].startsWith('#'));
  return COMMENT_OR_CLOSER.lastIndex;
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
      if (style !== BLOCK && hasBrackets) end = afterCloser(text, end);
      spans[2 * collection + 1] = end;
    } else if (event.type === SCALAR || event.type === ALIAS) {
      spans[2 * node] = event.type === ALIAS ? graph.startOf(node) : Math.max(scalarStart(event), end);
      end = Math.max(end, event.type === ALIAS ? event.anchorEnd : scalarEnd(event));
      spans[2 * node + 1] = end;
    } else {
      open.push(node);
      spans[2 * node] = graph.startOf(node);
      end = spans[2 * node] + 1;
    }
  }
  return spans;
}
