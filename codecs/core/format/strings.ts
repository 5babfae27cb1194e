import { Cost } from '../base/budget.js';
import type { TapeBuilder } from '../tape/builder.js';
import { BytesStyle, Feature, KIND_MASK, Kind } from '../tape/layout.js';
import type { Context } from './context.js';

/**
 * For a format whose writers may put text into byte strings: with `strings=text`, makes text of those from slot `first`
 * on that are valid UTF-8. The value of a tag stays bytes, because the tag says what it is.
 */
export function applyStringsOption(tape: TapeBuilder, first: number, { options, workspace }: Context): void {
  if (options.strings !== 'text' || !(tape.features & Feature.BYTES)) return;
  workspace.budget.charge((tape.length - first) * Cost.SLOT);
  for (let slot = first; slot < tape.length; slot++) {
    if (tape.kind(slot) !== Kind.BYTES || tape.variant(slot) !== BytesStyle.BINARY) continue;
    const owner = slot - 2 >= first ? tape.kind(slot - 2) : undefined;
    if (owner === Kind.TAG || owner === Kind.SPELLED) continue;
    if (workspace.isUtf8(tape.address(slot), tape.byteLength(slot)))
      tape.setWord(slot, 0, (tape.word(slot, 0) & ~KIND_MASK) | Kind.STRING);
  }
}
