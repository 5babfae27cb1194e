// What each format of the registry holds, so that a test can pick the formats that suit its documents.
import { Engine } from '../../codecs/core/engine/engine.js';
import { Feature } from '../../codecs/core/tape/layout.js';
import { convert } from '../../src/index.js';
import { engine } from './index.js';

export const formatNames = engine.registry.formats.map(({ name }) => name);
/** The formats that need no schema. */
export const selfDescribing = formatNames.filter((name) => !engine.registry.get(name).schemaBound);

/** The kinds that `holds` takes for granted, each with a sample in JSON. */
const BASIC_KINDS = { null: 'null', boolean: 'true', integer: '1', string: '"a"', array: '[]', map: '{}' };

function refuses(to, json) {
  try {
    convert(`[${json}]`, { from: 'json', to });
    return false;
  } catch (error) {
    if (error.code === 'unrepresentable') return true;
    throw error;
  }
}

/**
 * The basic kinds that a format's writer refuses. A format cannot declare these, so they are found by trying.
 * all-pairs.test.ts checks that no released format lacks one.
 */
export const basicKindsLackedBy = (name) =>
  selfDescribing.includes(name) ? Object.keys(BASIC_KINDS).filter((kind) => refuses(name, BASIC_KINDS[kind])) : [];

/** The formats that hold every basic kind, and so can carry an ordinary document or an error reply. */
export const generalFormats = formatNames.filter((name) => basicKindsLackedBy(name).length === 0);

let question = (_tape, _root, _options) => false;
const asking = new Engine(
  engine.registry.with([
    {
      ...engine.registry.get('tagged'),
      name: 'question',
      mediaTypes: [],
      options: undefined,
      write: (tape, root, output, context) => output.u8(Number(question(tape, root, context.options))),
    },
  ]),
);

/** A format's `holds`, with features by name. `accepts` takes the value as typed JSON. */
export function declaredBy(name) {
  const { holds } = engine.registry.get(name);
  const includes = (bits, feature) => {
    if (Feature[feature] === undefined) throw new Error(`There is no feature ${feature}`);
    return (bits & Feature[feature]) !== 0;
  };
  return {
    ...holds,
    has: (feature) => includes(holds.features, feature),
    hasPartly: (feature) => includes(holds.partly?.features ?? 0, feature),
    accepts(typedJson) {
      question = holds.partly.accepts;
      return asking.convert(typedJson, { from: 'typed-json', to: 'question' }).bytes[0] === 1;
    },
  };
}
