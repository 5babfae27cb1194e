// Fluentd's EventTime: https://github.com/fluent/fluentd/wiki/Forward-Protocol-Specification-v1#eventtime-ext-format
import { Cost } from '../../core/base/budget.js';
import type { Context } from '../../core/format/context.js';
import type { Dialect } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { DialectWriter } from './dialect-writer.js';
import { narrowedHolds } from './holds.js';
import { read as readStandard } from './reader.js';

/** The payload is u32 seconds, then u32 nanoseconds. */
const EVENT_TIME = 0;
const EVENT_TIME_BYTES = 8;
const NANOSECONDS_PER_SECOND = 1e9;

function isEventTime(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) !== Kind.EXTENSION || tape.variant(slot) !== EVENT_TIME) return false;
  const { view } = tape.workspace;
  return tape.byteLength(slot) === EVENT_TIME_BYTES && view.getUint32(tape.address(slot) + 4) < NANOSECONDS_PER_SECOND;
}

function accepts(tape: Tape, slot: number): boolean {
  return tape.kind(slot) === Kind.TIME ? tape.time(slot).seconds >> 32n === 0n : !isEventTime(tape, slot);
}

function read(input: Input, tape: TapeBuilder, context: Context): void {
  const first = tape.length;
  readStandard(input, tape, context);
  if (!(tape.features & Feature.EXTENSION)) return;
  const { view, budget } = tape.workspace;
  budget.charge((tape.length - first) * Cost.SLOT);
  for (let slot = first; slot < tape.length; slot++) {
    if (!isEventTime(tape, slot)) continue;
    const payload = tape.address(slot);
    tape.setWord(slot, 0, Kind.TIME);
    tape.setWord(slot, 1, view.getUint32(payload + 4));
    tape.setWord(slot, 2, view.getUint32(payload));
    tape.setWord(slot, 3, 0);
    tape.features |= Feature.TIME;
  }
}

class FluentdWriter extends DialectWriter {
  protected writeOwn(slot: number): number {
    const { seconds, nanoseconds } = this.tape.time(slot);
    this.header(EVENT_TIME, EVENT_TIME_BYTES);
    this.output.u32(Number(seconds));
    this.output.u32(nanoseconds);
    return slot + 1;
  }
}

export const fluentd: Dialect = {
  holds: narrowedHolds(Feature.TIME, accepts),
  read,
  write: (tape, root, output, context) => new FluentdWriter(tape, output, context).write(root),
};
