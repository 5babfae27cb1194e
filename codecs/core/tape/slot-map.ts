const FIRST_ENTRIES = 8;
const ENTRY_WORDS = 2;
const SECRET = (Math.random() * 2 ** 32) | 0;

function hashOf(slot: number): number {
  const once = Math.imul(slot ^ SECRET, 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 15), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/**
 * A map from slots, or other indexes, to 32-bit integers. A JavaScript Map would fill the heap, and its hash of integers has no seed, so
 * input could place its shared values in slots that collide.
 */
export class SlotMap {
  size = 0;
  /** An entry is the slot plus one, or 0 if it is unused, and then the value. At most half are used. */
  private words = new Int32Array(FIRST_ENTRIES * ENTRY_WORDS);

  get(slot: number): number | undefined {
    const at = this.find(slot);
    return this.words[at] === 0 ? undefined : this.words[at + 1];
  }

  set(slot: number, value: number): this {
    const { words } = this;
    const at = this.find(slot);
    if (words[at] === 0) this.size++;
    words[at] = slot + 1;
    words[at + 1] = value;
    if (this.size * 2 * ENTRY_WORDS > words.length) this.grow();
    return this;
  }

  /** Returns the index of the slot's entry, or of the unused entry where it belongs. */
  private find(slot: number): number {
    const { words } = this;
    const mask = words.length - ENTRY_WORDS;
    let at = hashOf(slot) & mask;
    while (words[at] !== 0 && words[at] !== slot + 1) at = (at + ENTRY_WORDS) & mask;
    return at;
  }

  private grow(): void {
    const old = this.words;
    this.words = new Int32Array(old.length * 2);
    this.size = 0;
    for (let at = 0; at < old.length; at += ENTRY_WORDS) if (old[at] !== 0) this.set(old[at] - 1, old[at + 1]);
  }
}
