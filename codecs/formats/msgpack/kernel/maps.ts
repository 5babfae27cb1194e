import { kindOf, slotAfter, variantOf } from '../../../core/tape/kernel/slots';
import { Kind, MapStyle, SLOT_BYTES } from '../../../core/tape/layout';

/** Whether a MAP is a plain object with only string keys, which is what JavaScript decoders make of a standard map. */
export function isPlainObject(tape: usize, map: usize): bool {
  const end = slotAfter(tape, map);
  for (let key = map + SLOT_BYTES; key < end; key = slotAfter(tape, key + SLOT_BYTES)) {
    if (kindOf(key) != Kind.STRING) return false;
  }
  return variantOf(map) == MapStyle.PLAIN;
}
