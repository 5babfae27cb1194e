// Changes that a format's page documents, and that its writer makes by itself because `holds` cannot express them.
// A format that declares all of its limits needs no entry here.

/** docs/formats/marshal-json.md, for the prefixed form, which is the default. */
function inPrefixedForm(node, lose) {
  if (node.kind === 'float' && !Number.isFinite(node.value)) return lose('non-finite-to-null', { kind: 'null' });
  if (node.kind === 'variables') return lose('variables-dropped', node.value);
  if (node.kind === 'extended' && node.value.kind === 'array') return lose('module-dropped', node.value);
  if (node.isFromMarshalJson) return node;
  if (node.kind === 'time') {
    // A Time has its zone, offset and nanoseconds in instance variables.
    const nanoseconds = node.nanoseconds - (node.nanoseconds % 1000);
    if (nanoseconds !== node.nanoseconds) lose('time-precision');
    if (node.offset !== undefined) lose('time-offset-dropped');
    return lose('variables-dropped', { ...node, nanoseconds, offset: undefined });
  }
  return node;
}

/** docs/formats/tlpack.md */
function inTlpack(node, lose) {
  const isMisread = node.kind === 'integer' && node.value < -(2 ** 32) && Number.isSafeInteger(Number(node.value));
  return isMisread ? lose('integer-to-float', { kind: 'float', value: Number(node.value) }) : node;
}

/** For each format, a second pass over the lowered document: the features that it drops, and its change to a node. */
export const UNDECLARED = {
  'marshal-json': { drops: ['REFERENCE'], rewrite: inPrefixedForm },
  tlpack: { drops: [], rewrite: inTlpack },
};
