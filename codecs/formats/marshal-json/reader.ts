import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { read as readJson } from '../json/reader.js';
import { isInTypedForm } from './names.js';
import type { MarshalJsonOptions } from './options.js';
import { PrefixedReader } from './prefixed-reader.js';
import { TypedReader } from './typed-reader.js';

/** A level of Marshal takes up to two of JSON, and so does a leaf. */
const LEVELS_EACH = 2;
const HIGHEST_DEPTH = 2 ** 31 - 1;

export function read(input: Input, tape: TapeBuilder, context: Context<MarshalJsonOptions>): void {
  const json = context.newTape();
  json.maxDepth = Math.min((tape.maxDepth - tape.depth + 1) * LEVELS_EACH, HIGHEST_DEPTH);
  json.readingFrom(input);
  readJson(input, json, context);
  // From here on, places are pointers.
  json.readingFrom(undefined);
  tape.readingFrom(undefined);
  const { form } = context.options;
  const isTyped = form === undefined ? isInTypedForm(json, 0) : form === 'typed';
  runDescent((isTyped ? new TypedReader(json, tape, context) : new PrefixedReader(json, tape, context)).value(0));
  tape.readingFrom(input);
}
