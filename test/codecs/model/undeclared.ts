// Changes that a format's page documents, and that its writer makes by itself because `holds` cannot express them.
// A format that declares all of its limits needs no entry here.
import { integer } from './nodes.js';

/** docs/formats/marshal-json.md, for the prefixed form, which is the default. */
function inPrefixedForm(node, lose) {
  if (node.kind === 'float' && !Number.isFinite(node.value)) return lose('non-finite-to-null', { kind: 'null' });
  if (node.kind === 'float' && Number.isSafeInteger(node.value)) return lose('float-to-integer', integer(node.value));
  if (node.kind === 'variables') return lose('variables-dropped', node.value);
  if (node.kind === 'extended' && node.value.kind === 'array') return lose('module-dropped', node.value);
  if (node.isFromMarshalJson) return node;
  // Ruby dumps the day of a Date's calendar reform as a whole float.
  if (node.kind === 'date') return lose('float-to-integer', node, '/$value/5');
  if (node.kind === 'time') {
    // A Time has its zone, offset and nanoseconds in instance variables.
    const nanoseconds = node.nanoseconds - (node.nanoseconds % 1000);
    if (nanoseconds !== node.nanoseconds) lose('time-precision');
    if (node.offset !== undefined) lose('time-offset-dropped');
    return lose('variables-dropped', { ...node, nanoseconds, offset: undefined });
  }
  return node;
}

/** For each format, a second pass over the lowered document: the features that it drops, and its change to a node. */
export const UNDECLARED = {
  'marshal-json': { drops: ['REFERENCE'], rewrite: inPrefixedForm },
};
