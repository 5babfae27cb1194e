// The tests by which an option of the core says which formats it applies to. They decide what is offered to a user:
// an option that does not apply is still accepted, and has no effect.
import { OBJECT_FEATURES } from '../tape/languages.js';
import { Feature } from '../tape/layout.js';

/** The members of a `Format` that the tests need. Importing `Format` itself would make a cycle. */
interface FormatTraits {
  readonly text?: boolean;
  readonly alwaysIndented?: boolean;
  readonly sequence?: { readonly always?: boolean };
  readonly sourceSequence?: object;
  readonly holds: {
    readonly features: number;
    readonly partly?: { readonly features: number };
    readonly noCycles?: boolean;
    readonly quotesBigIntegers?: boolean;
  };
}

/** The part that a format plays in a conversion. */
export type Role = 'source' | 'target';

export type FormatTest = (format: FormatTraits, role: Role) => boolean;

function holdsAny(features: number): FormatTest {
  return ({ holds }) => ((holds.features | (holds.partly?.features ?? 0)) & features) !== 0;
}

export const toText: FormatTest = ({ text }) => text === true;
/** A format whose documents are always sequences keeps each record on one line. */
export const withIndentation: FormatTest = ({ text, sequence }) => text === true && !sequence?.always;
export const withOptionalIndentation: FormatTest = (format, role) =>
  withIndentation(format, role) && !format.alwaysIndented;
export const withOptionalSequences: FormatTest = ({ sequence, sourceSequence }, role) =>
  sequence === undefined ? role === 'source' && sourceSequence !== undefined : !sequence.always;
export const withQuotedIntegers: FormatTest = ({ holds }) => holds.quotesBigIntegers === true;
export const withoutCycles: FormatTest = ({ holds }) =>
  (holds.features & Feature.REFERENCE) === 0 || holds.noCycles === true;
export const withSymbols = holdsAny(Feature.SYMBOL);
export const withBytes = holdsAny(Feature.BYTES);
export const withClasses = holdsAny(OBJECT_FEATURES | Feature.RUBY_ANNOTATION);
