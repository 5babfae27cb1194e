import { hexByte } from '../../core/base/errors.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind } from '../../core/tape/layout.js';
import { DialectReader, tagRange } from '../msgpack/dialect-reader.js';
import { Tag } from '../msgpack/wire.js';
import { ADDRESS_BYTES, BYTES32_BYTES, SolidityTag } from './wire.js';

const OWN_TAGS = tagRange(Tag.BIN_8, Tag.MAP_32);

class SolidityReader extends DialectReader {
  protected readOwn(tag: number): void {
    const { input, tape } = this;
    if (tag < SolidityTag.INT_8) {
      tape.addInteger(this.integer(1 << (tag - SolidityTag.UINT_8), false));
    } else if (tag < SolidityTag.BYTES_8) {
      tape.addInteger(this.integer(1 << (tag - SolidityTag.INT_8), true));
    } else if (tag < SolidityTag.STRING_8) {
      const length = this.size(tag, SolidityTag.BYTES_8);
      tape.addLeaf(Kind.BYTES, input.take(length), length);
    } else if (tag < SolidityTag.ADDRESS) {
      const length = this.size(tag, SolidityTag.STRING_8);
      tape.addLeaf(Kind.STRING, input.takeUtf8(length), length);
    } else if (tag < SolidityTag.ARRAY_8) {
      const length = tag === SolidityTag.ADDRESS ? ADDRESS_BYTES : BYTES32_BYTES;
      tape.addLeaf(Kind.ETHEREUM, input.take(length), length);
    } else if (tag < SolidityTag.MAP_8) {
      this.openCounted(Kind.ARRAY, this.size(tag, SolidityTag.ARRAY_8));
    } else if (tag < SolidityTag.FIRST_UNASSIGNED) {
      this.openCounted(Kind.MAP, this.size(tag, SolidityTag.MAP_8));
    } else {
      throw input.malformed(`no value starts with ${hexByte(tag)}`);
    }
  }

  /** Reads a size: a u8 if `tag` is `tag8`, and a u16 if it is the tag after that. */
  private size(tag: number, tag8: SolidityTag): number {
    return this.unsigned(tag === tag8 ? 1 : 2);
  }

  private integer(width: number, signed: boolean): number | bigint {
    const bits = width * 8;
    if (width <= 4) {
      const value = this.unsigned(width);
      return signed ? (value << (32 - bits)) >> (32 - bits) : value;
    }
    let value = this.input.u64();
    for (let done = 8; done < width; done += 8) value = (value << 64n) | this.input.u64();
    return signed ? BigInt.asIntN(bits, value) : value;
  }
}

export function read(input: Input, tape: TapeBuilder): void {
  new SolidityReader(input, tape, OWN_TAGS).read();
}
