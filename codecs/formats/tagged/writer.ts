import { crc32 } from 'node:zlib';
import type { Context } from '../../core/format/context.js';
import { wordsNamed } from '../../core/format/dictionaries.js';
import { PADDING, Register } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { type Dictionary, dictionaryOf } from './dictionary.js';
import type { TaggedOptions } from './options.js';
import { HeaderFlag, MAGIC, VERSION } from './wire.js';

interface WriterKernel {
  writeTagged(root: number, dictionary: number): void;
}

// name length (varint), name, fingerprint (4)
function writeDictionaryName(name: string, output: Output, { options }: Context<TaggedOptions>): Dictionary {
  const dictionary = dictionaryOf(wordsNamed(options, name));
  output.varint(Buffer.byteLength(name));
  output.text(name);
  output.u32(dictionary.fingerprint, true);
  return dictionary;
}

function writeBody(tape: Tape, root: number, output: Output, dictionary: Dictionary | undefined): void {
  const { workspace } = tape;
  const { top } = workspace;
  const image = dictionary === undefined ? 0 : workspace.storeBytes(dictionary.image);
  workspace.setRegister(Register.TAPE_ADDRESS, tape.base);
  output.beginKernel();
  workspace.kernelsAs<WriterKernel>().writeTagged(root, image);
  output.endKernel();
  // Free the kernel's scratch memory, which is everything allocated here except the output. Otherwise it would
  // accumulate over a sequence.
  workspace.top = Math.max(top, workspace.register(Register.OUTPUT_END) + PADDING);
}

// magic (2), version and flags (1), [length (4)], [dictionary], value, [CRC-32 (4)]
export function write(tape: Tape, root: number, output: Output, context: Context<TaggedOptions>): void {
  const { checksum, dictionary: name } = context.options;
  const start = output.length;
  output.u16(MAGIC);
  output.u8((VERSION << 4) | (checksum ? HeaderFlag.CHECKSUM : 0) | (name === undefined ? 0 : HeaderFlag.DICTIONARY));
  if (checksum) output.u32(0);
  const counted = output.length;
  writeBody(tape, root, output, name === undefined ? undefined : writeDictionaryName(name, output, context));
  if (!checksum) return;
  tape.workspace.view.setUint32(output.base + counted - 4, output.length - counted, true);
  output.u32(crc32(output.written(start)), true);
}
