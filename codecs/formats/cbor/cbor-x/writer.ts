// Plain objects are written as records and all other maps with their tag, because cbor-x reads those two alike under
// every setting. An untagged map becomes an object or a `Map`, as its options say.
import { regexpLetters } from '../../../core/base/regexp.js';
import type { Context } from '../../../core/format/context.js';
import { Flag, IntegerStyle, Kind } from '../../../core/tape/layout.js';
import type { Output } from '../../../core/tape/output.js';
import { isPlainObject, ShapeTable } from '../../../core/tape/shape-table.js';
import type { Tape } from '../../../core/tape/tape.js';
import { reportDroppedAncestor } from '../../../core/values/error-fields.js';
import { writeHead } from '../heads.js';
import { Info, Major, Tag } from '../wire.js';
import { Writer, writeString } from '../writer.js';
import { CborXTag, REGEXP_NAME } from './wire.js';

/** More shapes would make looking one up slower than defining it again. */
const RECORD_TAGS = 64;

class CborXWriter extends Writer {
  private readonly shapes = new ShapeTable(this.tape, RECORD_TAGS);
  /** For each record that has keys left: the slot of the next one, and the record's end. */
  private readonly nextKeys: number[] = [];
  private readonly ends: number[] = [];

  protected override writeSlots(first: number, end: number): void {
    const { tape } = this;
    for (let slot = first; slot < end; ) {
      const kind = tape.kind(slot);
      const isBigInt = kind === Kind.INT && tape.variant(slot) === IntegerStyle.BIGINT;
      const isOwn = isBigInt || kind === Kind.MAP || kind === Kind.REGEXP || kind === Kind.ERROR;
      if (slot === this.nextKeys.at(-1)) slot = this.skipKey(slot);
      else slot = isOwn ? this.writeOwn(slot, kind) : this.writeStandard(slot, slot + 1);
    }
  }

  /** Returns the next slot to write. */
  private writeOwn(slot: number, kind: Kind): number {
    const { tape, output } = this;
    if (tape.has(slot, Flag.SHARED)) this.markShareable(slot);
    if (kind === Kind.REGEXP || kind === Kind.ERROR) return this.constructed(slot, kind);
    if (kind === Kind.INT) {
      const value = BigInt(tape.integer(slot));
      output.u8((value < 0n ? Major.NEGATIVE : Major.UNSIGNED) | Info.EIGHT_BYTES);
      output.u64(value < 0n ? ~value : value);
    } else if (isPlainObject(tape, slot)) {
      this.beginRecord(slot);
    } else {
      writeHead(output, Major.TAG, Tag.KEYED_MAP);
      writeHead(output, Major.MAP, tape.count(slot) / 2);
    }
    return slot + 1;
  }

  private skipKey(key: number): number {
    const { nextKeys, ends } = this;
    const next = this.tape.after(key + 1);
    nextKeys.pop();
    if (next === ends[ends.length - 1]) ends.pop();
    else nextKeys.push(next);
    return key + 1;
  }

  private beginRecord(map: number): void {
    const { tape, output } = this;
    const count = tape.count(map) / 2;
    const end = tape.after(map);
    const id = this.shapes.idOf(map);
    writeHead(output, Major.TAG, id >= 0 ? CborXTag.FIRST_RECORD + id : CborXTag.INLINE_RECORD);
    writeHead(output, Major.ARRAY, id >= 0 ? count : 2 + count);
    if (id < 0) {
      writeHead(output, Major.UNSIGNED, CborXTag.FIRST_RECORD + ~id);
      writeHead(output, Major.ARRAY, count);
      for (let key = map + 1; key < end; key = tape.after(key + 1)) writeString(output, Major.TEXT, tape, key);
    }
    if (count === 0) return;
    this.nextKeys.push(map + 1);
    this.ends.push(end);
  }

  private constructed(slot: number, kind: Kind): number {
    const { tape, output } = this;
    writeHead(output, Major.TAG, CborXTag.CONSTRUCTED);
    if (kind === Kind.ERROR) {
      writeHead(output, Major.ARRAY, 2);
      writeString(output, Major.TEXT, tape, slot + 1);
      writeString(output, Major.TEXT, tape, slot + 3);
      reportDroppedAncestor(tape, slot, this.context);
      // The only other field that an error can have here is its stack.
      if (tape.count(slot) > 3) this.context.lose('property-dropped', tape, slot + 4);
    } else {
      writeHead(output, Major.ARRAY, 3);
      this.writeAscii(REGEXP_NAME);
      writeString(output, Major.TEXT, tape, slot + 1);
      this.writeAscii(regexpLetters(tape.variant(slot)));
    }
    return tape.after(slot);
  }

  private writeAscii(text: string): void {
    writeHead(this.output, Major.TEXT, text.length);
    this.output.text(text);
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  new CborXWriter(tape, output, context).write(root);
}
