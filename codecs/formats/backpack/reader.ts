import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind, MapStyle } from '../../core/tape/layout.js';
import { DialectReader, EXTENSION_TAGS } from '../msgpack/dialect-reader.js';
import { BackpackType } from './wire.js';

const ENTRY_HEADER_BYTES = 4;

class BackpackReader extends DialectReader {
  /** The address of each string's text, by id. Its length is in the two bytes before that address. */
  private readonly table = new Map<number, number>();

  /** If two entries have the same id, the later one wins. */
  readTable(): void {
    const { input } = this;
    for (let left = input.checkCount(input.u16(), ENTRY_HEADER_BYTES); left > 0; left--) {
      const id = input.u16();
      this.table.set(id, input.takeUtf8(input.u16()));
    }
  }

  protected readOwn(tag: number): void {
    const length = this.extensionLength(tag);
    const type = this.input.i8();
    if (type === BackpackType.STRING_REFERENCE) this.readReference(length);
    else if (type === BackpackType.MAP) this.openCounted(Kind.MAP, this.count(length), MapStyle.KEYED);
    else if (type === BackpackType.SET) this.openCounted(Kind.SET, this.count(length));
    else this.readStandard(1, 0);
  }

  private readReference(width: number): void {
    if (width !== 1 && width !== 2) throw this.input.malformed(`a string reference has ${width} bytes, not 1 or 2`);
    const id = this.unsigned(width);
    const address = this.table.get(id);
    if (address === undefined) throw this.input.malformed(`the string table has no entry ${id}`);
    const length = this.tape.workspace.view.getUint16(address - 2);
    this.tape.owner.chargeCopy(length);
    this.tape.push(Kind.STRING, length, address, 0);
  }

  private count(width: number): number {
    if (width === 1 || width === 2 || width === 4) return this.unsigned(width);
    throw this.input.malformed(`the count of a Map or Set has ${width} bytes, not 1, 2 or 4`);
  }
}

export function read(input: Input, tape: TapeBuilder): void {
  const reader = new BackpackReader(input, tape, EXTENSION_TAGS);
  reader.readTable();
  reader.read();
}
