// Marshal data as the JSON that @savannstm/marshal and marshal-rs keep on disk. docs/formats/marshal-json.md has both
// forms.

import type { Job } from '../../core/engine/job.js';
import type { Format } from '../../core/format/format.js';
import type { Holds } from '../../core/format/holds.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { lower } from '../../core/transform/lowering/lower.js';
import { readJson } from '../json/reader.js';
import { writeJson } from '../json/writer.js';
import { marshal } from '../marshal/format.js';
import { isInTypedForm } from './names.js';
import { PrefixedReader } from './prefixed-reader.js';
import { PrefixedWriter } from './prefixed-writer.js';
import { TypedReader } from './typed-reader.js';
import { TypedWriter } from './typed-writer.js';

/** A level of Marshal takes up to two of JSON, and so does a leaf. */
const LEVELS_EACH = 2;
const HIGHEST_DEPTH = 2 ** 31 - 1;

/** Text in another encoding keeps its bytes only where it is written as bytes. */
function staysUndecoded(tape: Tape, slot: number, job: Job): boolean {
  if (tape.kind(slot) !== Kind.FOREIGN_STRING || (slot > 0 && tape.kind(slot - 1) === Kind.REGEXP)) return false;
  return job.options.stringMode === 'binary' || (slot > 1 && tape.kind(slot - 2) === Kind.DUMPED_BYTES);
}

const TYPED_HOLDS: Holds = {
  features: marshal.holds.features & ~(Feature.SPELLING | Feature.REPEATED_KEYS),
  partly: { features: Feature.FOREIGN_TEXT, accepts: staysUndecoded },
  rubyValues: 'spell',
};
const PREFIXED_HOLDS: Holds = { ...TYPED_HOLDS, features: TYPED_HOLDS.features & ~Feature.REFERENCE };

function read(input: Input, tape: TapeBuilder, job: Job): void {
  const json = job.newTape();
  json.maxDepth = Math.min((tape.maxDepth - tape.depth + 1) * LEVELS_EACH, HIGHEST_DEPTH);
  json.readingFrom(input);
  readJson(input, json);
  // From here on, places are pointers.
  json.readingFrom(undefined);
  tape.readingFrom(undefined);
  const { form } = job.options;
  const isTyped = form === undefined ? isInTypedForm(json, 0) : form === 'typed';
  runDescent((isTyped ? new TypedReader(json, tape) : new PrefixedReader(json, tape)).value(0));
  tape.readingFrom(input);
}

function write(lowered: Tape, loweredRoot: number, output: Output, job: Job): void {
  const isTyped = job.options.form === 'typed';
  const document = { tape: lowered, root: loweredRoot, mayRepeatKeys: false };
  const { tape, root } =
    isTyped || !(lowered.features & Feature.REFERENCE) ? document : lower(job, document, PREFIXED_HOLDS);
  const writer = isTyped ? new TypedWriter(tape, root, job) : new PrefixedWriter(tape, job);
  runDescent(writer.value(root));
  writeJson(writer.json, 0, output, job.options.pretty === true);
}

export const marshalJson: Format = {
  name: 'marshal-json',
  description: 'Ruby Marshal data as JSON with __symbol__ and __class, or with __type and __value',
  mediaTypes: ['application/x-marshal-json'],
  extensions: ['.marshal-json'],
  holds: TYPED_HOLDS,
  text: true,
  read,
  write,
};
