// The events of js-yaml's parser: https://github.com/nodeca/js-yaml. An index of -1 means that a part is absent.
import {
  COLLECTION_STYLE,
  EVENT_ID,
  type MappingEvent,
  SCALAR_STYLE,
  type ScalarEvent,
  type SequenceEvent,
} from 'js-yaml';

export const { ALIAS, DOCUMENT, MAPPING, POP, SCALAR, SEQUENCE } = EVENT_ID;
export const { BLOCK } = COLLECTION_STYLE;
export const { PLAIN } = SCALAR_STYLE;

export type CollectionEvent = MappingEvent | SequenceEvent;

function isQuoted({ style }: ScalarEvent): boolean {
  return style === SCALAR_STYLE.SINGLE_QUOTED || style === SCALAR_STYLE.DOUBLE_QUOTED;
}

/** Where a scalar begins, with its quote. One that is left out begins after its tag or anchor, or else at -1. */
export function scalarStart(event: ScalarEvent): number {
  if (event.valueStart < 0) return Math.max(event.tagEnd, event.anchorEnd);
  return isQuoted(event) ? event.valueStart - 1 : event.valueStart;
}

export function scalarEnd(event: ScalarEvent): number {
  if (event.valueStart < 0) return scalarStart(event);
  return isQuoted(event) ? event.valueEnd + 1 : event.valueEnd;
}
