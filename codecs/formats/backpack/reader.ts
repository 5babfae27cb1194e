import { Cost } from '../../core/base/budget.js';
import { lastAtMost, sortCost } from '../../core/base/sorted.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind, MapStyle } from '../../core/tape/layout.js';
import { DialectReader, EXTENSION_TAGS } from '../msgpack/dialect-reader.js';
import { BackpackType } from './wire.js';

const ENTRY_HEADER_BYTES = 4;
/** Above every address. */
const ID_SCALE = 2 ** 31;

class BackpackReader extends DialectReader {
  /**
   * For each entry, its id times ID_SCALE plus the address of its text, in ascending order. The text's length is in the
   * two bytes before that address. A Map would be open to ids that were chosen to collide.
   */
  private table: ArrayLike<number> = [];

  readTable(): void {
    const { input } = this;
    const count = input.checkCount(input.u16(), ENTRY_HEADER_BYTES);
    const entries: number[] = [];
    let isSorted = true;
    input.workspace.budget.charge(count * Cost.VALUE);
    for (let index = 0; index < count; index++) {
      entries.push(input.u16() * ID_SCALE + input.takeUtf8(input.u16()));
      isSorted &&= index === 0 || entries[index - 1] < entries[index];
    }
    if (!isSorted) input.workspace.budget.charge(Cost.RARE_VALUE + sortCost(count));
    this.table = isSorted ? entries : Float64Array.from(entries).sort();
  }

  /** If two entries have the same id, the later one wins. */
  private addressOf(id: number): number | undefined {
    const { table } = this;
    const lowest = id * ID_SCALE;
    // The reference implementation numbers the entries from 1, so no search is needed.
    const isInPlace =
      id >= 1 &&
      id <= table.length &&
      table[id - 1] < lowest + ID_SCALE &&
      (id === table.length || table[id] >= lowest + ID_SCALE);
    const index = isInPlace ? id - 1 : lastAtMost(table, lowest + ID_SCALE - 1);
    return index >= 0 && table[index] >= lowest ? table[index] - lowest : undefined;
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
    const address = this.addressOf(id);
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
