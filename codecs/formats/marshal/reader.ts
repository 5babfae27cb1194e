import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { readDump } from './dump-reader.js';
import type { MarshalOptions } from './options.js';
import { isCacheFrame, readCacheEntry } from './rails-cache.js';
import { MAJOR_VERSION } from './wire.js';

export function read(input: Input, tape: TapeBuilder, context: Context<MarshalOptions>): void {
  if (context.options.unwrap !== undefined) {
    readCacheEntry(input, tape, context);
  } else if (input.peek() !== MAJOR_VERSION && isCacheFrame(input.bytes, input.position)) {
    const advice = { action: 'set-option', option: 'unwrap', value: 'rails-cache', goal: 'to read its value' } as const;
    throw input.malformedWithAdvice('this is a Rails cache entry', advice, input.position);
  } else {
    readDump(input, tape, context);
  }
}
