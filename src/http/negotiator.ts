import {
  type Audience,
  CodecError,
  type Format,
  type Options,
  parseOptions,
  quote,
  type Registry,
} from '../../codecs/index.js';
import { mediaTypeAudience } from './audiences.js';
import { PolywireError } from './errors.js';
import { type MediaType, PROBLEM_JSON, parseAccept, parseMediaType } from './media-types.js';
import { preferredFormat } from './preference.js';

/** What a header asks for. One header text gives one object for as long as it is cached, so treat it as frozen. */
export interface Choice {
  readonly format: Format;
  /** The format is plain JSON. */
  readonly isJson: boolean;
  /** The alias that the header used, in lower case and without parameters. */
  readonly mediaType: string;
  /** False if only a wildcard, or the lack of a header, led here. */
  readonly named: boolean;
  /** The weight that Accept gave it. */
  readonly quality: number;
  /** The parameters that are options; undefined if there is none. Other parameters are passed over. */
  readonly options: Options | undefined;
  /** Set if a parameter names an option and gives it a wrong value. */
  readonly fault: CodecError | undefined;
}

const CACHED_HEADERS = 128;
const LONGEST_CACHED_HEADER = 512;

/** Clients send few distinct headers. One that sends many costs a parse each, and no memory. */
function cached(resolve: (header: string) => Choice | undefined): (header: string) => Choice | undefined {
  const known = new Map<string, Choice | null>();
  return (header) => {
    const hit = known.get(header);
    if (hit !== undefined) return hit ?? undefined;
    const choice = resolve(header);
    if (known.size === CACHED_HEADERS) known.clear();
    if (header.length <= LONGEST_CACHED_HEADER) known.set(header, choice ?? null);
    return choice;
  };
}

function choose(
  registry: Registry,
  format: Format,
  mediaType: string,
  { name, parameters }: MediaType,
  quality = 1,
): Choice {
  const choice = {
    format,
    isJson: format === registry.json,
    mediaType,
    named: name === mediaType,
    quality,
    options: undefined,
    fault: undefined,
  };
  try {
    const options = parseOptions(parameters, 'any');
    return Object.keys(options).length === 0 ? choice : { ...choice, options };
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return { ...choice, fault: error };
  }
}

/** Resolves Content-Type and Accept headers to one of the formats on offer. */
export class Negotiator {
  readonly formats: readonly Format[];
  /** How advice is worded for the clients that can choose among these formats. */
  readonly audience: Audience;
  private readonly registry: Registry;
  private readonly byAccept = cached((header) => this.resolveAccept(header));
  private readonly byContentType = cached((header) => this.resolveContentType(header));

  /** `formats` is in order of preference: a client that has none gets the first. */
  constructor(registry: Registry, formats: readonly Format[] = registry.formats) {
    this.registry = registry;
    this.formats = formats;
    this.audience = mediaTypeAudience(formats);
  }

  /** The format to answer in, or undefined if none is acceptable. Never throws. */
  matchAccept(header: string | undefined): Choice | undefined {
    return this.byAccept(header ?? '');
  }

  /** The format that a body is in, or undefined if it is none on offer. Never throws. */
  matchContentType(header: string | undefined): Choice | undefined {
    return this.byContentType(header ?? '');
  }

  /** As `matchAccept`, but throws the 406, or the 400 of a wrong option value. */
  accept(header: string | undefined): Choice {
    const choice = this.matchAccept(header);
    if (choice === undefined) throw this.notAcceptable(header);
    if (choice.fault !== undefined) throw choice.fault;
    return choice;
  }

  /** The main media type of each format on offer. */
  get mediaTypes(): string[] {
    return this.formats.flatMap((format) => format.mediaTypes.slice(0, 1));
  }

  notAcceptable(header: string | undefined): PolywireError {
    const fault = `No supported media type satisfies the Accept header ${quote(header ?? '')}`;
    return new PolywireError('not-acceptable', `${fault}. Supported: ${this.mediaTypes.join(', ')}`);
  }

  unsupported(header: string | undefined): PolywireError {
    const fault = header ? `The Content-Type ${quote(header)} is not supported` : 'The body has no Content-Type';
    return new PolywireError('unsupported-media-type', `${fault}. Supported: ${this.mediaTypes.join(', ')}`);
  }

  private resolveAccept(header: string): Choice | undefined {
    const ranges = parseAccept(header);
    const best = preferredFormat(ranges.length > 0 ? ranges : parseAccept('*/*'), this.formats, this.registry);
    if (best === undefined) return undefined;
    // Here `charset` is a wish about the reply, which is always UTF-8, and not the option that describes the input.
    delete best.range.parameters.charset;
    // A result must not be labelled as a problem.
    const mediaType = best.mediaType === PROBLEM_JSON ? best.format.mediaTypes[0] : best.mediaType;
    return choose(this.registry, best.format, mediaType, best.range, best.range.quality);
  }

  private resolveContentType(header: string): Choice | undefined {
    const type = parseMediaType(header);
    const format = type && this.registry.byMediaType(type.name);
    return type && format && this.formats.includes(format) ? choose(this.registry, format, type.name, type) : undefined;
  }
}
