// Converts the name of a JSON member to the key that it represents.
import { isAscii } from 'node:buffer';
import { quote } from '../../core/base/errors.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { BytesStyle, Kind, StringStyle } from '../../core/tape/layout.js';
import type { ParsedJson } from './form.js';
import { INTEGER } from './read-leaves.js';
import { type Choices, KEY_KINDS, type KeyKind } from './vocabulary.js';

export const KEY_CHOICES: Choices<KeyKind> = Object.fromEntries(KEY_KINDS.map((kind) => [kind, kind]));

/** Appends the key for the name in `slot`. A name without a prefix has the kind `defaultKind`. */
export function readKey(json: ParsedJson, slot: number, defaultKind: KeyKind, out: TapeBuilder): void {
  const { tape } = json;
  let kind = defaultKind;
  let skipped = 0;
  if (json.startsWithDollar(slot)) {
    const name = tape.text(slot);
    skipped = name.startsWith('$$') ? 1 : name.indexOf(':') + 1;
    const prefix = skipped === 1 ? defaultKind : name.slice(1, skipped - 1);
    if (!Object.hasOwn(KEY_CHOICES, prefix)) {
      const advice = `a key of your own is written ${quote(`$${name}`)}, and the kinds are ${KEY_KINDS.join(', ')}`;
      throw json.fault(slot, `the kind of key ${quote(prefix)} is unknown; ${advice}`);
    }
    kind = KEY_CHOICES[prefix];
  }
  const address = tape.address(slot) + skipped;
  const length = tape.byteLength(slot) - skipped;
  if (kind === 'string' || kind === 'symbol') {
    out.addLeaf(kind === 'string' ? Kind.STRING : Kind.SYMBOL, address, length);
  } else if (kind === 'ascii') {
    out.addLeaf(Kind.STRING, address, length, isAscii(tape.bytes(slot)) ? StringStyle.US_ASCII : StringStyle.UTF_8);
  } else if (kind === 'raw') {
    out.addLeaf(Kind.BYTES, address, length, BytesStyle.UNLABELLED);
  } else {
    const text = tape.text(slot).slice(skipped);
    if (kind === 'variable') out.addText(`@${text}`, Kind.SYMBOL);
    else if (INTEGER.test(text)) out.addIntegerText(text);
    else
      throw json.fault(slot, `the key ${quote(text)} is no integer; a string is written ${quote(`$string:${text}`)}`);
  }
}
