import { Cost } from '../../base/budget.js';
import type { Workspace } from '../../tape/workspace.js';

interface InternKernels {
  beginInterning(size: number): void;
  intern(address: number, length: number, number: number): number;
}

/** Numbers values, so that equal ones get the same number. Its table is in the workspace, which has room for only one. */
export class Interner {
  /** How many distinct values it has seen. A new value gets this as its number. */
  size = 0;
  private readonly kernels: InternKernels;
  private readonly top: number;

  constructor(
    private readonly workspace: Workspace,
    expectedSize: number,
  ) {
    this.top = workspace.top;
    this.kernels = workspace.kernelsAs<InternKernels>();
    this.kernels.beginInterning(expectedSize);
  }

  /** The bytes must stay where they are until `release`. */
  ofBytes(address: number, length: number): number {
    this.workspace.budget.charge(Cost.VALUE + length * Cost.BYTE);
    const number = this.kernels.intern(address, length, this.size);
    if (number === this.size) this.size++;
    return number;
  }

  ofWords(words: readonly number[]): number {
    const address = this.workspace.allocate(words.length * 4);
    const memory = this.workspace.words;
    for (let i = 0; i < words.length; i++) memory[(address >> 2) + i] = words[i];
    return this.ofBytes(address, words.length * 4);
  }

  ofText(text: string): number {
    const address = this.workspace.storeText(text);
    return this.ofBytes(address, this.workspace.top - address);
  }

  /** Frees all that the workspace has allocated since the interner was made. */
  release(): void {
    this.workspace.top = this.top;
  }
}
