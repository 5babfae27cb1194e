// People close a flow collection of several lines as they would in JSON, with the bracket under the key:
//
//   ports: [
//     80
//   ]
//
// The specification wants that bracket indented, and so does js-yaml, but Ruby, Python and most others accept it. So
// such a document is parsed with a space before the bracket, and the indexes of its events are then moved back.
// js-yaml gives the same error for a tab on the line where a flow collection opens, so those tabs become spaces.
import type { Event, ScalarEvent } from 'js-yaml';
import { SCALAR } from './events.js';

const CLOSER_AT_LINE_START = /^ *(?=[\]}])/gm;
const LINE_AFTER_INDENTATION = /[^ \t\r\n].*/g;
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
