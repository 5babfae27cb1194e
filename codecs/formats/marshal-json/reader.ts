import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { read as readJson } from '../json/reader.js';
import { isInTypedForm } from './names.js';
import type { MarshalJsonOptions } from './options.js';
import { PrefixedReader } from './prefixed-reader.js';
import { TypedReader } from './typed-reader.js';

/** One level of Marshal takes up to two levels of JSON, and so does a leaf. */
const JSON_LEVELS_PER_LEVEL = 2;
const MAX_INT32 = 2 ** 31 - 1;

export function read(input: Input, tape: TapeBuilder, context: Context<MarshalJsonOptions>): void {
  const json = context.newTape();
  json.maxDepth = Math.min((tape.maxDepth - tape.depth + 1) * JSON_LEVELS_PER_LEVEL, MAX_INT32);
  json.readingFrom(input);
  readJson(input, json, context);
  // From here on, errors are located by JSON Pointer instead of by byte offset.
  json.readingFrom(undefined);
  tape.readingFrom(undefined);
  const { form } = context.options;
  const isTyped = form === undefined ? isInTypedForm(json, 0) : form === 'typed';
  runDescent((isTyped ? new TypedReader(json, tape, context) : new PrefixedReader(json, tape, context)).value(0));
  tape.readingFrom(input);
}
