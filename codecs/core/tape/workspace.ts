import { Buffer } from 'node:buffer';
import { randomFillSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Budget, Cost } from '../base/budget.js';
import { CodecError } from '../base/errors.js';
import { PADDING, Register } from './layout.js';
import type { Output } from './output.js';
import type { Trace } from './trace.js';
import { type WasmMemory, type WasmModule, wasm } from './webassembly.js';

interface CoreKernels {
  memory: WasmMemory;
  firstFreeAddress(): number;
  isUtf8(address: number, length: number): number;
  losesDigits(start: number, point: number, digitsEnd: number, end: number, value: number): number;
  scanKeys(tape: number, first: number, length: number): number;
  scanMapKeys(tape: number, slot: number): number;
}

const PAGE_BYTES = 65536;
const MAX_BYTES = 32767 * PAGE_BYTES;
const ALIGNMENT = 16;
/** Below these lengths, a loop beats the call into Node. */
const SHORT_TEXT = 24;
const SHORT_COPY = 32;

export function compileKernels(tracing: boolean): WasmModule {
  const file = `#dist/wasm/kernels${tracing ? '-tracing' : ''}.wasm`;
  return new wasm.Module(readFileSync(createRequire(import.meta.url).resolve(file)));
}

/**
 * One instance of the kernels and its memory, which holds the input, the tapes and the output of one conversion at a
 * time. Memory is handed out by bumping `top`, and taken back all at once.
 *
 * Growing the memory replaces the four views. So fetch a view again after anything that may allocate.
 */
export class Workspace {
  bytes!: Buffer;
  words!: Int32Array;
  floats!: Float64Array;
  view!: DataView;
  private buffer!: ArrayBuffer;
  readonly kernels: CoreKernels;
  /** State that codecs/core/values/memory.ts keeps between conversions. */
  valueMemory: unknown = undefined;
  top: number;
  /** For a conversion that brings no budget. */
  readonly ownBudget = new Budget(Infinity);
  /** The budget of the conversion that has this workspace. Everything that works on its memory charges here. */
  budget = this.ownBudget;
  /** What the running kernel writes to, and what it reports spans to. */
  kernelOutput: Output | undefined = undefined;
  kernelTrace: Trace | undefined = undefined;
  private readonly bottom: number;

  constructor(module: WasmModule) {
    const host = {
      allocate: (bytes: number): number => this.allocate(bytes >>> 0),
      charge: (steps: number): void => this.budget.charge(steps >>> 0),
      growOutput: (position: number, needed: number) => this.kernelOutput?.growForKernel(position, needed >>> 0),
      spanStart: (slot: number, address: number) => this.kernelTrace?.startAtAddress(slot, address),
      spanEnd: (slot: number, address: number) => this.kernelTrace?.endAtAddress(slot, address),
    };
    // V8 stores the exports as a slow dictionary. A copy gets a hidden class, which all workspaces share.
    this.kernels = { ...(new wasm.Instance(module, { host }).exports as CoreKernels) };
    this.bottom = this.kernels.firstFreeAddress();
    this.top = this.bottom;
    this.refreshViews();
    randomFillSync(this.bytes, Register.HASH_SEED, 8);
  }

  /** The kernels, seen through the interface that a format declares for its own. */
  kernelsAs<Kernels>(): Kernels {
    return this.kernels as Kernels;
  }

  register(name: Register): number {
    return this.words[name >> 2];
  }

  setRegister(name: Register, value: number): void {
    this.words[name >> 2] = value;
  }

  reset(): void {
    this.top = this.bottom;
    this.kernelOutput = undefined;
    this.kernelTrace = undefined;
  }

  /** Reserves memory, 16-byte aligned and not zeroed. Pages that are never touched cost nothing. */
  allocate(length: number): number {
    const address = (this.top + ALIGNMENT - 1) & -ALIGNMENT;
    this.raiseTop(address + length);
    return address;
  }

  /**
   * Resizes a block and returns its address. The last block grows in place; of any other, the first `used` bytes move.
   */
  resize(address: number, length: number, newLength: number, used: number): number {
    if (address + length === this.top) {
      this.raiseTop(address + newLength);
      return address;
    }
    const moved = this.allocate(newLength);
    if (used > 0) this.bytes.copyWithin(moved, address, address + used);
    return moved;
  }

  /** Copies bytes that lie outside this memory into it, and returns their address. */
  storeBytes(bytes: Uint8Array): number {
    this.budget.charge(bytes.length * Cost.BYTE);
    const address = this.top;
    this.raiseTop(address + bytes.length);
    this.bytes.set(bytes, address);
    return address;
  }

  /** Stores well-formed text as UTF-8 and returns its address. It ends at `top`. */
  storeText(text: string): number {
    const address = this.top;
    const { length } = text;
    this.budget.charge(Cost.VALUE + length * Cost.PARSED_BYTE);
    this.raiseTop(address + length * 3);
    const { bytes } = this;
    let done = 0;
    if (length < SHORT_TEXT) {
      for (; done < length && text.charCodeAt(done) < 0x80; done++) bytes[address + done] = text.charCodeAt(done);
    }
    this.top = address + (done === length ? length : bytes.write(text, address, length * 3));
    return address;
  }

  isUtf8(address: number, length: number): boolean {
    this.budget.charge(length * Cost.BYTE);
    return this.kernels.isUtf8(address, length) !== 0;
  }

  /** A copy that the caller may keep. */
  copyOut(address: number, length: number): Buffer {
    const copy = Buffer.allocUnsafe(length);
    const { bytes } = this;
    if (length > SHORT_COPY) copy.set(new Uint8Array(this.buffer, address, length));
    else for (let i = 0; i < length; i++) copy[i] = bytes[address + i];
    return copy;
  }

  private raiseTop(top: number): void {
    if (top + PADDING > this.bytes.length) this.grow(top + PADDING);
    this.top = top;
  }

  private grow(needed: number): void {
    const size = this.bytes.length;
    const wanted = Math.max(needed, Math.min(size * 2, MAX_BYTES));
    try {
      this.kernels.memory.grow(Math.ceil((wanted - size) / PAGE_BYTES));
    } catch (cause) {
      throw new CodecError('out-of-memory', 'The conversion needs more memory than it can get', {}, { cause });
    }
    this.refreshViews();
  }

  private refreshViews(): void {
    const { buffer } = this.kernels.memory;
    this.buffer = buffer;
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
    this.view = new DataView(buffer);
  }
}
