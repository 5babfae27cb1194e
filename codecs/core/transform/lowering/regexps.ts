import { isAscii } from 'node:buffer';
import { Cost } from '../../base/budget.js';
import {
  JS_DIALECT,
  jsRegexpVariant,
  RUBY_ONLY_SYNTAX,
  RubyFlag,
  regexpLetters,
  rubyRegexpVariant,
} from '../../base/regexp.js';
import { Feature, Kind, StringStyle } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import type { Leaves } from './leaves.js';

/** The letters that mean the same in both dialects, as `[Ruby, JavaScript]`. */
const COMMON_FLAGS = [
  ['i', 'i'],
  ['m', 's'],
] as const;

function translated(letters: string, fromJs: boolean): string {
  return COMMON_FLAGS.map(([ruby, js]) => (letters.includes(fromJs ? js : ruby) ? (fromJs ? ruby : js) : '')).join('');
}

/** The flags that Ruby gives a regexp with these letters. It fixes the encoding of any source that is not ASCII. */
function rubyVariantFor(tape: Tape, source: number, letters: string): number {
  return (rubyRegexpVariant(letters) ?? 0) | (isAscii(tape.bytes(source)) ? 0 : RubyFlag.FIXED_ENCODING);
}

/** A regexp keeps its dialect if the target holds that. Otherwise it is translated, or else becomes `/source/flags`. */
export function lowerRegexp(leaves: Leaves, slot: number): void {
  const { source, out, holds } = leaves;
  leaves.context.budget.charge(Cost.RARE_VALUE);
  const variant = source.variant(slot);
  const fromJs = (variant & JS_DIALECT) !== 0;
  const letters = regexpLetters(variant);
  const toJs = leaves.holdsAll(Feature.JS_REGEXP) && (fromJs || !leaves.holdsAll(Feature.RUBY_REGEXP));
  const dialect = toJs ? Feature.JS_REGEXP : Feature.RUBY_REGEXP;
  // In extended mode, or with Ruby's own syntax, the source would mean something else.
  const untranslatable =
    toJs && !fromJs && ((variant & RubyFlag.EXTENDED) !== 0 || RUBY_ONLY_SYNTAX.test(source.text(slot + 1)));
  if (!leaves.holdsAll(dialect) || untranslatable || !leaves.acceptsRegexp(slot, dialect)) {
    leaves.loseKind(Kind.REGEXP, slot);
    leaves.addGeneratedText(`/${leaves.textOf(slot + 1)}/${letters}`);
    return;
  }

  let kept = toJs === fromJs ? letters : translated(letters, fromJs);
  if (toJs) kept = [...kept].filter((letter) => holds.regexpFlags?.includes(letter) ?? true).join('');
  // Ruby's flags without a letter, such as the fixed encoding of `/a/u`, are lost where flags are letters.
  const hasOnlyLetters = toJs || holds.regexpFlags !== undefined;
  const dropsUnlettered = hasOnlyLetters && !fromJs && variant !== rubyVariantFor(source, slot + 1, letters);
  if (kept.length < letters.length || dropsUnlettered) leaves.lose('regexp-flags-dropped', slot);
  if (fromJs && !toJs) {
    const flags = rubyVariantFor(source, slot + 1, kept);
    out.open(Kind.REGEXP, flags);
    out.addLeaf(
      Kind.STRING,
      source.address(slot + 1),
      source.byteLength(slot + 1),
      flags & RubyFlag.FIXED_ENCODING ? StringStyle.UTF_8 : StringStyle.US_ASCII,
    );
  } else {
    out.open(Kind.REGEXP, toJs ? jsRegexpVariant(kept) : variant);
    if (source.kind(slot + 1) === Kind.STRING || (!toJs && leaves.holdsNode(source, slot + 1))) {
      out.copyLeaf(source, slot + 1);
    } else {
      if (source.kind(slot + 1) === Kind.FOREIGN_STRING) leaves.lose('encoding-to-utf8', slot);
      else if (!isAscii(source.bytes(slot + 1))) leaves.lose('bytes-to-string', slot);
      leaves.addGeneratedText(leaves.textOf(slot + 1));
    }
  }
  out.close();
}
