// Which format an Accept header prefers: https://www.rfc-editor.org/rfc/rfc9110#section-12.5.1

import type { Format } from '../../codecs/index.js';
import { type MediaRange, PROBLEM_JSON } from './media-types.js';

/**
 * How specifically a range matches a media type. The most specific range sets the quality, and specificity breaks ties.
 */
enum Specificity {
  NONE,
  /** `application/problem+json` is a preference for errors, so it loses to any other range of the same quality. */
  PROBLEM,
  ANY_TYPE,
  ANY_SUBTYPE,
  SUFFIX,
  EXACT,
}

interface Preference {
  readonly format: Format;
  readonly mediaType: string;
  readonly range: MediaRange;
  readonly specificity: Specificity;
  readonly position: number;
}

function specificityOf(range: string, mediaType: string): Specificity {
  if (range === mediaType) return Specificity.EXACT;
  if (range === '*/*') return Specificity.ANY_TYPE;
  if (range === 'application/*+json') return mediaType === 'application/json' ? Specificity.SUFFIX : Specificity.NONE;
  return range.endsWith('/*') && mediaType.startsWith(range.slice(0, -1)) ? Specificity.ANY_SUBTYPE : Specificity.NONE;
}

function mostSpecific(ranges: readonly MediaRange[], format: Format, mediaType: string): Preference | undefined {
  let best: Preference | undefined;
  ranges.forEach((range, position) => {
    const specificity = specificityOf(range.name, mediaType);
    if (specificity === Specificity.NONE) return;
    if (
      best === undefined ||
      specificity > best.specificity ||
      (specificity === best.specificity && range.quality > best.range.quality)
    )
      best = { format, mediaType, range, specificity, position };
  });
  return best;
}

/** In a tie the earlier candidate wins, which preserves the server's order. */
function mostPreferred(candidates: readonly (Preference | undefined)[]): Preference | undefined {
  let best: Preference | undefined;
  for (const next of candidates) {
    if (next === undefined || next.range.quality === 0) continue;
    if (
      best === undefined ||
      (next.range.quality - best.range.quality ||
        next.specificity - best.specificity ||
        best.position - next.position) > 0
    )
      best = next;
  }
  return best;
}

/**
 * The highest quality wins, then the more specific range, then the client's order, then the order of `offered`. A
 * wildcard matches an alias only as a last resort, so that `text/*` next to a weaker catch-all does not select YAML.
 */
export function preferredFormat(
  ranges: readonly MediaRange[],
  offered: readonly Format[],
  formatOf: (mediaType: string) => Format | undefined,
): Preference | undefined {
  const named = ranges.flatMap((range, position): Preference[] => {
    const format = range.name.includes('*') ? undefined : formatOf(range.name);
    if (format === undefined) return [];
    const specificity = range.name === PROBLEM_JSON ? Specificity.PROBLEM : Specificity.EXACT;
    return [{ format, mediaType: range.name, range, specificity, position }];
  });
  // A range that names one of a format's media types decides for the whole format, and overrides any wildcard.
  const unnamed = offered.filter(
    (format) => !named.some((one) => one.format === format && format.mediaTypes.includes(one.mediaType)),
  );
  const wildcardMatches = (from: number, to?: number): (Preference | undefined)[] =>
    unnamed.flatMap((format) => format.mediaTypes.slice(from, to).map((type) => mostSpecific(ranges, format, type)));
  return mostPreferred([...named, ...wildcardMatches(0, 1)]) ?? mostPreferred(wildcardMatches(1));
}
