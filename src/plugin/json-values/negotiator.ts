import type { Format } from '../../../codecs/index.js';
import type { MediaRange } from '../../http/media-types.js';
import { Negotiator } from '../../http/negotiator.js';

/**
 * A JSON app's old clients send all sorts of Accept headers, and must go on getting JSON. So a wildcard selects another
 * format only for a client that has refused JSON by name.
 */
export class JsonFirstNegotiator extends Negotiator {
  protected override candidatesFor(ranges: readonly MediaRange[]): readonly Format[] {
    const { registry, formats } = this;
    if (ranges.some(({ name, quality }) => quality === 0 && registry.json.mediaTypes.includes(name))) return formats;
    const named = ranges.map(({ name }) => registry.byMediaType(name));
    return formats.filter((format) => format === registry.json || named.includes(format));
  }
}
