// People close a flow collection of several lines as they would in JSON, with the bracket under the key:
//
//   ports: [
//     80
//   ]
//
// The specification wants that bracket indented, and so does js-yaml, but Ruby, Python and most others accept it. So
// such a document is parsed with a space before the bracket, and the indexes of its events are then moved back.
// js-yaml gives the same error for a tab on the line where a flow collection opens, so those tabs become spaces.
//
// Ruby and Python also ignore the indentation of every other line inside brackets or quotes. Only the parser can tell
// which lines those are, so their dialects pad each line that it stops at, and run it again.
import type { Event, ScalarEvent } from 'js-yaml';
import { SCALAR } from './events.js';

const CLOSER_AT_LINE_START = /^ *(?=[\]}])/gm;
const LINE_AFTER_INDENTATION = /[^ \t\r\n].*/g;
/** What comes before the first key or value of a line: indentation, and the indicators of compact collections. */
const INDICATORS = /[ ?:-]{0,255}/y;
const INDEXES = ['start', 'valueStart', 'valueEnd', 'anchorStart', 'anchorEnd', 'tagStart', 'tagEnd'] as const;

/** A text with a space inserted before some of its characters. */
export class Padded {
  readonly text: string;

  /** `places` are the indexes of those characters, in ascending order. */
  constructor(
    private readonly original: string,
    readonly places: readonly number[],
  ) {
    this.text = [0, ...places].map((start, index) => original.slice(start, places[index])).join(' ');
  }

  /** Pads every closing bracket that begins a line, although some may be inside a scalar. */
  static atClosers(text: string): Padded {
    const places = Array.from(text.matchAll(CLOSER_AT_LINE_START), (match) => match.index + match[0].length);
    return new Padded(
      text.includes('\t') ? text.replace(LINE_AFTER_INDENTATION, (line) => line.replaceAll('\t', ' ')) : text,
      places,
    );
  }

  /**
   * Also indents the line whose first character is at `index` in the original, beyond the keys of the line before it.
   * Returns undefined if no line starts there.
   */
  withLineIndented(index: number): Padded | undefined {
    const { original, places } = this;
    const lineStart = original.lastIndexOf('\n', index - 1) + 1;
    if (lineStart === 0 || index >= original.length || original.slice(lineStart, index).trim() !== '') return undefined;
    const previousStart = original.lastIndexOf('\n', original.slice(0, lineStart).trimEnd().length - 1) + 1;
    INDICATORS.lastIndex = previousStart;
    const paddingBefore = places.filter((place) => place >= previousStart && place < lineStart).length;
    const width = paddingBefore || (INDICATORS.exec(original)?.[0].length ?? 0) + 1;
    return new Padded(
      original,
      [...places, ...new Array<number>(width).fill(lineStart)].sort((a, b) => a - b),
    );
  }

  /** Without the spaces that are inside these events' scalars, where they could change where a scalar ends. */
  outsideScalars(events: readonly Event[]): Padded {
    const scalars = events.filter((event): event is ScalarEvent => event.type === SCALAR && event.valueStart >= 0);
    let next = 0;
    const places = this.places.filter((place) => {
      while (next < scalars.length && scalars[next].valueEnd <= place) next++;
      return next === scalars.length || place < scalars[next].valueStart;
    });
    return new Padded(this.original, places);
  }

  originalIndex(index: number): number {
    let [low, high] = [0, this.places.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.places[middle] + middle < index) low = middle + 1;
      else high = middle;
    }
    return index - low;
  }

  restoreIndexes(events: readonly Event[]): void {
    if (this.places.length === 0) return;
    for (const event of events as readonly Partial<Record<(typeof INDEXES)[number], number>>[]) {
      for (const name of INDEXES) {
        const index = event[name];
        if (index !== undefined && index > 0) event[name] = this.originalIndex(index);
      }
    }
  }
}
