import type { Context } from '../../core/format/context.js';
import { indentOf } from '../../core/format/options.js';
import { runDescent } from '../../core/tape/descent.js';
import { Feature } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { hasCycle } from '../../core/transform/lowering/cycles.js';
import { lower } from '../../core/transform/lowering/lower.js';
import { writeJson } from '../json/writer.js';
import { PREFIXED_HOLDS } from './holds.js';
import type { MarshalJsonOptions } from './options.js';
import { PrefixedWriter } from './prefixed-writer.js';
import { TypedWriter } from './typed-writer.js';

export function write(lowered: Tape, loweredRoot: number, output: Output, context: Context<MarshalJsonOptions>): void {
  const isTyped = context.options.form === 'typed';
  const document = { tape: lowered, root: loweredRoot, mayRepeatKeys: false };
  // The typed form shows shared values, but no cycle. Lowering cuts that, or refuses it.
  const needsTree = lowered.features & Feature.REFERENCE && (!isTyped || hasCycle(lowered, loweredRoot));
  const { tape, root } = needsTree ? lower(context, document, PREFIXED_HOLDS) : document;
  const writer = isTyped ? new TypedWriter(tape, root, context) : new PrefixedWriter(tape, context);
  runDescent(writer.value(root));
  writeJson(writer.json, 0, output, indentOf(context.options));
}
