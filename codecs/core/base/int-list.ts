const FIRST_CAPACITY = 16;
const NOTHING = new Int32Array(0);

/** A growing list of 32-bit integers. Unlike an array, a long one stays off the JavaScript heap. */
export class IntList {
  length = 0;
  /** Only the first `length` are in use. */
  items = NOTHING;

  get(index: number): number {
    return this.items[index];
  }

  push(value: number): this {
    if (this.length === this.items.length) {
      const grown = new Int32Array(Math.max(FIRST_CAPACITY, this.length * 4));
      grown.set(this.items);
      this.items = grown;
    }
    this.items[this.length++] = value;
    return this;
  }
}
