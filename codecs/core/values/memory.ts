// The cache that a workspace keeps from one call to the next. It has only map keys and the last tape length, never a
// value or a result, and its size is bounded.
import { Flag, Kind } from '../tape/layout.js';
import type { Workspace } from '../tape/workspace.js';
import { Area, KEY_AREA_BYTES, MAX_KEY_BYTES, MAX_KEYS, MAX_NEW_KEYS } from './wire.js';

export interface ValueKernels {
  valueArea(): number;
  beginKeys(): number;
  prepareSlots(tape: number, first: number, end: number): number;
  storeWaitingTexts(tape: number, count: number, start: number): number;
}

/** A key whose UTF-8 bytes stay in the workspace, so that a slot can point at them without a copy. */
export class StoredKey {
  /**
   * The two keys that most recently followed this one. Records repeat their key order, so a lookup is rarely needed.
   */
  next: StoredKey = this;
  otherNext: StoredKey = this;

  constructor(
    readonly text: string,
    readonly head: number,
    readonly length: number,
    readonly address: number,
  ) {}
}

export class ValueMemory {
  readonly kernels: ValueKernels;
  /** Address of the block that Area describes. */
  readonly area: number;
  /** For `decode`: the strings of the kernel's known keys, by number. */
  readonly keyTexts: (string | undefined)[] = new Array(MAX_KEYS).fill(undefined);
  /** For `encode`: how many slots the last value took. */
  lastLength = 0;
  private readonly storedKeys = new Map<string, StoredKey>();
  private start: StoredKey;
  private keyBytes = 0;
  private newKeys = 0;

  constructor(private readonly workspace: Workspace) {
    this.kernels = workspace.kernelsAs<ValueKernels>();
    this.area = this.kernels.valueArea();
    this.start = new StoredKey('', Kind.STRING, 0, this.area);
  }

  beginDecoding(): void {
    if (this.kernels.beginKeys()) this.keyTexts.fill(undefined);
  }

  /**
   * Returns the sentinel that precedes a document's first key. A tape points at stored keys, so they can be evicted
   * only here, between documents.
   */
  beginEncoding(): StoredKey {
    this.newKeys = 0;
    if (this.storedKeys.size >= MAX_KEYS || this.keyBytes + MAX_KEY_BYTES > KEY_AREA_BYTES) {
      this.storedKeys.clear();
      this.keyBytes = 0;
      this.start = new StoredKey('', Kind.STRING, 0, this.area);
    }
    return this.start;
  }

  /** Looks up or stores a key that `previous.next` did not predict. Returns undefined if the key cannot be stored. */
  keyAfter(previous: StoredKey, text: string): StoredKey | undefined {
    const key = previous.otherNext.text === text ? previous.otherNext : (this.storedKeys.get(text) ?? this.store(text));
    if (key === undefined) return undefined;
    previous.otherNext = previous.next;
    previous.next = key;
    return key;
  }

  private store(text: string): StoredKey | undefined {
    if (this.newKeys === MAX_NEW_KEYS || this.keyBytes + MAX_KEY_BYTES > KEY_AREA_BYTES) return undefined;
    if (text.length > MAX_KEY_BYTES || Buffer.byteLength(text) > MAX_KEY_BYTES || !text.isWellFormed())
      return undefined;
    const address = this.area + Area.KEY_BYTES + this.keyBytes;
    const length = this.workspace.bytes.write(text, address, MAX_KEY_BYTES);
    const head = length === text.length ? Kind.STRING | Flag.ASCII : Kind.STRING;
    const key = new StoredKey(text, head, length, address);
    this.storedKeys.set(text, key);
    this.keyBytes += length;
    this.newKeys++;
    return key;
  }
}

export function memoryOf(workspace: Workspace): ValueMemory {
  workspace.valueMemory ??= new ValueMemory(workspace);
  return workspace.valueMemory as ValueMemory;
}
