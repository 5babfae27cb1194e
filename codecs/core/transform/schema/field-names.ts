import type { TapeBuilder } from '../../tape/builder.js';

/** Appends the names of a schema's fields, for a format that has none on the wire. Each name is stored only once. */
export class FieldNames {
  /** The first slot with each name. */
  private readonly slots = new Map<string, number>();

  constructor(private readonly tape: TapeBuilder) {}

  add(name: string): void {
    const { tape } = this;
    const first = this.slots.get(name);
    // One byte of input can stand for every name of a record.
    tape.owner.chargeCopy(name.length);
    if (first === undefined) this.slots.set(name, tape.addText(name));
    else tape.copyLeaf(tape, first);
  }
}
