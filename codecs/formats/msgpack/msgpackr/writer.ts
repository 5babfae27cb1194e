// Plain objects are written as records, because msgpackr makes an object of a record under every setting, while a
// `Packr` makes a `Map` of a map.

import { integerBytes } from '../../../core/base/long-integers.js';
import { regexpLetters } from '../../../core/base/regexp.js';
import type { Context } from '../../../core/format/context.js';
import { Flag, Kind } from '../../../core/tape/layout.js';
import type { Output } from '../../../core/tape/output.js';
import { isPlainObject, ShapeTable } from '../../../core/tape/shape-table.js';
import { SlotMap } from '../../../core/tape/slot-map.js';
import type { Tape } from '../../../core/tape/tape.js';
import { reportDroppedAncestor } from '../../../core/values/error-fields.js';
import { DialectWriter } from '../dialect-writer.js';
import { FIRST_RECORD_TAG } from '../wire.js';
import { ELEMENT_TYPES, MsgpackrType, RECORD_TAGS } from './wire.js';

interface WriterKernel {
  msgpackrWriteStandard(tape: number, first: number, end: number): number;
  msgpackrWriteNode(tape: number, slot: number): void;
}

const CLASS_BYTES = new Map([...ELEMENT_TYPES].map(([byte, type]) => [type, byte]));
const SIGN_BIT = 0x80;

class MsgpackrWriter extends DialectWriter {
  private readonly shapes = new ShapeTable(this.tape, RECORD_TAGS);
  private ids: SlotMap | undefined = undefined;

  protected override writeRun(first: number, end: number): number {
    return this.tape.workspace.kernelsAs<WriterKernel>().msgpackrWriteStandard(this.tape.base, first, end);
  }

  protected writeOwn(slot: number): number {
    const { tape, output } = this;
    if (tape.has(slot, Flag.SHARED)) {
      this.ids ??= new SlotMap();
      this.writeId(MsgpackrType.ID, this.ids.set(slot, this.ids.size + 1).size);
    }
    switch (tape.kind(slot)) {
      case Kind.MAP:
        if (isPlainObject(tape, slot)) this.beginRecord(slot);
        else this.writeNode(slot);
        break;
      case Kind.REFERENCE:
        this.writeId(MsgpackrType.POINTER, this.ids?.get(tape.resolve(slot)) as number);
        break;
      case Kind.UNDEFINED:
        this.writeByte(MsgpackrType.UNDEFINED);
        break;
      case Kind.SET:
        this.writeByte(MsgpackrType.SET);
        this.writeArrayHeader(tape.count(slot));
        break;
      case Kind.REGEXP:
        this.writeByte(MsgpackrType.REGEXP);
        this.writeArrayHeader(2);
        this.writeLeafText(slot + 1);
        this.writeText(regexpLetters(tape.variant(slot)));
        return slot + 2;
      case Kind.ERROR:
        this.beginError(slot);
        return slot + 2;
      case Kind.TYPED_ARRAY:
        this.header(MsgpackrType.TYPED_ARRAY, 1 + tape.byteLength(slot));
        output.u8(CLASS_BYTES.get(tape.variant(slot)) as number);
        output.copy(tape.address(slot), tape.byteLength(slot));
        break;
      case Kind.BIG_INTEGER:
        this.writeBigInt(BigInt(tape.integer(slot)));
        break;
      default:
        this.writeNode(slot);
    }
    return slot + 1;
  }

  protected override beginField(container: number, name: number): boolean {
    const { tape } = this;
    if (tape.kind(container) === Kind.MAP) return true;
    if (tape.textIs(name, 'errors') && !this.hasField(container, 'cause')) this.writeByte(MsgpackrType.UNDEFINED);
    if (!tape.textIs(name, 'stack')) return true;
    this.context.lose('property-dropped', tape, name);
    return false;
  }

  private hasField(error: number, wanted: string): boolean {
    const { tape } = this;
    return tape.children(error).some((child, index) => index % 2 === 1 && tape.textIs(child, wanted));
  }

  private beginRecord(map: number): void {
    const { tape } = this;
    const id = this.shapes.idOf(map);
    if (id >= 0) {
      this.output.u8(FIRST_RECORD_TAG + id);
    } else {
      this.writeByte(MsgpackrType.RECORD, FIRST_RECORD_TAG + ~id);
      this.writeArrayHeader(tape.count(map) / 2);
      for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) this.writeLeafText(key);
    }
    this.enter(map, map + 1);
  }

  private beginError(error: number): void {
    reportDroppedAncestor(this.tape, error, this.context);
    this.writeByte(MsgpackrType.ERROR);
    this.writeArrayHeader(this.hasField(error, 'errors') ? 4 : this.hasField(error, 'cause') ? 3 : 2);
    this.writeLeafText(error + 1);
    this.enter(error, error + 2);
  }

  private writeBigInt(value: bigint): void {
    const isNegative = value < 0n;
    const bytes = integerBytes(isNegative ? ~value : value);
    const signBytes = bytes[0] >= SIGN_BIT ? 1 : 0;
    this.header(MsgpackrType.BIGINT, signBytes + bytes.length);
    if (signBytes > 0) this.output.u8(isNegative ? 0xff : 0);
    this.output.data(isNegative ? bytes.map((byte) => ~byte) : bytes);
  }

  private writeByte(type: MsgpackrType, payload = 0): void {
    this.header(type, 1);
    this.output.u8(payload);
  }

  private writeId(type: MsgpackrType, id: number): void {
    this.header(type, 4);
    this.output.u32(id);
  }

  private writeNode(slot: number): void {
    this.output.beginKernel();
    this.tape.workspace.kernelsAs<WriterKernel>().msgpackrWriteNode(this.tape.base, slot);
    this.output.endKernel();
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  new MsgpackrWriter(tape, output, context).write(root);
}
