// The columns of the table of kinds.
import type { LossName } from '../base/losses.js';
import type { Tape } from './tape.js';

/**
 * Where a member of a node's JSON object comes from.
 *
 * - `name`: the first child, which is a name, as a string.
 * - `label`: the first child, as the value that it is.
 * - `value`: the second child. This member comes last.
 * - `bytes`: a leaf's own bytes, or those of a container's second child.
 * - `variant`: the variant, as an integer.
 */
export type MemberSource = 'name' | 'label' | 'value' | 'bytes' | 'variant';

/** An object with these members, followed by the node's fields if it has any. */
export interface ObjectForm {
  readonly as: 'object';
  readonly loss: LossName;
  readonly members: Readonly<Record<`$${string}`, MemberSource>>;
}

/** What plain JSON shows for a kind, and the loss that this is. Any target that lacks the kind gets the same form. */
export type JsonForm =
  | { readonly as: 'itself'; readonly loss?: undefined }
  | { readonly as: 'null' | 'array'; readonly loss: LossName }
  /** Without `text`, the node's bytes are the text, after any decoding that its kind needs. */
  | { readonly as: 'string'; readonly loss: LossName; readonly text?: (tape: Tape, slot: number) => string }
  | ObjectForm
  /** The value that a reference points at, or that an annotation surrounds. */
  | { readonly as: 'content'; readonly loss: LossName | undefined };

export interface KindRow {
  /** What users are told that the node is. */
  readonly name: string;
  /** The Feature bits that the node adds to its tape. A function returns them for a variant. */
  readonly feature: number | ((variant: number) => number);
  readonly json: JsonForm;
  /**
   * Valid variants run from 0 to this, which is 0 by default. For a kind with a language, this counts the style alone.
   */
  readonly highestVariant?: number;
  /** The variant names a Language. Other kinds that name a class are Ruby's. */
  readonly hasLanguage?: boolean;
  /** A copy cannot be told from the original, so copying a shared one is no loss. */
  readonly isScalar?: boolean;
  /** The first child is not a value but a label: a class name, a module name, an error's name or a tag. */
  readonly hasLabel?: boolean;
  /** The label, or the leaf itself, names something that a loader would look up and run. */
  readonly names?: 'class' | 'module';
  /**
   * The children are values (`items`), keys and values (`entries`), or one child and then names and values (`fields`).
   */
  readonly children?: 'items' | 'entries' | 'fields';
  /** The inspector counts a leaf's bytes under this heading, or else under "other". */
  readonly countsAs?: 'strings' | 'numbers' | 'binary';
}
