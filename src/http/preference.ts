// Which format an Accept header prefers: https://www.rfc-editor.org/rfc/rfc9110#section-12.5.1

import type { Format, Registry } from '../../codecs/index.js';
import { type MediaRange, PROBLEM_JSON } from './media-types.js';

/** How closely a range fits a media type. The closest range sets its quality, and closeness breaks ties. */
enum Fit {
  NONE,
  /** `application/problem+json` says how to write errors, and yields to whatever else is as welcome. */
  PROBLEM,
  ANY_TYPE,
  ANY_SUBTYPE,
  SUFFIX,
  EXACT,
}

export interface Preference {
  readonly format: Format;
  readonly mediaType: string;
  readonly range: MediaRange;
  readonly fit: Fit;
  readonly position: number;
}

function fitOf(range: string, mediaType: string): Fit {
  if (range === mediaType) return Fit.EXACT;
  if (range === '*/*') return Fit.ANY_TYPE;
  if (range === 'application/*+json') return mediaType === 'application/json' ? Fit.SUFFIX : Fit.NONE;
  return range.endsWith('/*') && mediaType.startsWith(range.slice(0, -1)) ? Fit.ANY_SUBTYPE : Fit.NONE;
}

function closest(ranges: readonly MediaRange[], format: Format, mediaType: string): Preference | undefined {
  let best: Preference | undefined;
  ranges.forEach((range, position) => {
    const fit = fitOf(range.name, mediaType);
    if (fit === Fit.NONE) return;
    if (best === undefined || fit > best.fit || (fit === best.fit && range.quality > best.range.quality))
      best = { format, mediaType, range, fit, position };
  });
  return best;
}

/** Among equals the earlier candidate stays, which is the server's order. */
function mostWelcome(candidates: readonly (Preference | undefined)[]): Preference | undefined {
  let best: Preference | undefined;
  for (const next of candidates) {
    if (next === undefined || next.range.quality === 0) continue;
    if (
      best === undefined ||
      (next.range.quality - best.range.quality || next.fit - best.fit || best.position - next.position) > 0
    )
      best = next;
  }
  return best;
}

/**
 * The highest quality wins, then the more specific range, then the client's order, then that of `offered`.
 * A wildcard reaches an alias only as a last resort, so that `text/*` beside a weaker catch-all does not mean YAML.
 */
export function preferredFormat(
  ranges: readonly MediaRange[],
  offered: readonly Format[],
  registry: Registry,
): Preference | undefined {
  const named = ranges.flatMap((range, position): Preference[] => {
    const format = range.name.includes('*') ? undefined : registry.byMediaType(range.name);
    if (format === undefined || !offered.includes(format)) return [];
    const fit = range.name === PROBLEM_JSON ? Fit.PROBLEM : Fit.EXACT;
    return [{ format, mediaType: range.name, range, fit, position }];
  });
  // What the client says of one of a format's names holds for the format, whatever a wildcard says of the others.
  const unnamed = offered.filter(
    (format) => !named.some((one) => one.format === format && format.mediaTypes.includes(one.mediaType)),
  );
  const reached = (from: number, to?: number): (Preference | undefined)[] =>
    unnamed.flatMap((format) => format.mediaTypes.slice(from, to).map((type) => closest(ranges, format, type)));
  return mostWelcome([...named, ...reached(0, 1)]) ?? mostWelcome(reached(1));
}
