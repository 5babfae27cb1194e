import {
  type Audience,
  CodecError,
  type Format,
  OPTIONS,
  type Options,
  parseOptions,
  quote,
  type Registry,
} from '../../codecs/index.js';
import { mediaTypeAudience } from './audiences.js';
import { PolywireError } from './errors.js';
import { type MediaRange, type MediaType, PROBLEM_JSON, parseAccept, parseMediaType } from './media-types.js';
import { preferredFormat } from './preference.js';

/**
 * The result of negotiating a header. It is cached and shared by all requests with that header, so do not modify it.
 */
export interface Choice {
  readonly format: Format;
  /** The format is plain JSON. */
  readonly isJson: boolean;
  /** The alias that the header used, in lower case and without parameters. */
  readonly mediaType: string;
  /** False if the format was selected only by a wildcard, or because there was no header. */
  readonly named: boolean;
  /** The `q` value of the matching Accept range. */
  readonly quality: number;
  /** The parameters that are options, or undefined if there are none. Other parameters are ignored. */
  readonly options: Options | undefined;
  /** Set if a parameter names an option but has an invalid value. */
  readonly optionError: CodecError | undefined;
}

const CACHED_HEADERS = 128;
const MAX_CACHED_HEADER_LENGTH = 512;

/** Most clients send few distinct headers. One that sends many costs a parse for each, but cannot grow the cache. */
function cached(resolve: (header: string) => Choice | undefined): (header: string) => Choice | undefined {
  const known = new Map<string, Choice | null>();
  return (header) => {
    const hit = known.get(header);
    if (hit !== undefined) return hit ?? undefined;
    const choice = resolve(header);
    if (known.size === CACHED_HEADERS) known.clear();
    if (header.length <= MAX_CACHED_HEADER_LENGTH) known.set(header, choice ?? null);
    return choice;
  };
}

const COMMON_NAMES = OPTIONS.where(({ hasCommonName }) => hasCommonName).names;

/** Without the parameters that have the name of an option, but evidently another meaning. */
function withoutForeignParameters(type: MediaType): MediaType {
  const isOurs = ([name, value]: [string, readonly string[]]): boolean => {
    try {
      if (COMMON_NAMES.includes(name)) parseOptions({ [name]: value }, 'any');
      return true;
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      return false;
    }
  };
  return { ...type, parameters: Object.fromEntries(Object.entries(type.parameters).filter(isOurs)) };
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
    optionError: undefined,
  };
  try {
    const options = parseOptions(parameters, 'any');
    return Object.keys(options).length === 0 ? choice : { ...choice, options };
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return { ...choice, optionError: error };
  }
}

/** Resolves Content-Type and Accept headers to one of the formats on offer. */
export class Negotiator {
  readonly formats: readonly Format[];
  /** How advice is worded for the clients that can choose among these formats. */
  readonly audience: Audience;
  protected readonly registry: Registry;
  private readonly byAccept = cached((header) => this.resolveAccept(header));
  private readonly byContentType = cached((header) => this.resolveContentType(header));

  /** `formats` is in order of preference. A client without a preference gets the first. */
  constructor(
    registry: Registry,
    formats: readonly Format[] = registry.formats,
    /** The server's own endpoints know the `furtherMediaTypes` too, and take every option's name for the option. */
    private readonly isOwnEndpoint = false,
  ) {
    this.registry = registry;
    this.formats = formats;
    this.audience = mediaTypeAudience(formats);
  }

  /** Returns the format to reply in, or undefined if none is acceptable. Never throws. */
  matchAccept(header: string | undefined): Choice | undefined {
    return this.byAccept(header ?? '');
  }

  /** Returns the format of a body, or undefined if it is not one on offer. Never throws. */
  matchContentType(header: string | undefined): Choice | undefined {
    return this.byContentType(header ?? '');
  }

  /** Like `matchAccept`, but throws a 406, or a 400 for an invalid option value. */
  accept(header: string | undefined): Choice {
    const choice = this.matchAccept(header);
    if (choice === undefined) throw this.notAcceptable(header);
    if (choice.optionError !== undefined) throw choice.optionError;
    return choice;
  }

  /** The main media type of each format on offer. */
  get mediaTypes(): string[] {
    return this.formats.flatMap((format) => format.mediaTypes.slice(0, 1));
  }

  notAcceptable(header: string | undefined): PolywireError {
    const reason = `No supported media type satisfies the Accept header ${quote(header ?? '')}`;
    return new PolywireError('not-acceptable', `${reason}. Supported: ${this.mediaTypes.join(', ')}`);
  }

  unsupported(header: string | undefined): PolywireError {
    const reason = header ? `The Content-Type ${quote(header)} is not supported` : 'The body has no Content-Type';
    return new PolywireError('unsupported-media-type', `${reason}. Supported: ${this.mediaTypes.join(', ')}`);
  }

  /** Returns the formats that an Accept header with these ranges may select. */
  protected candidatesFor(_ranges: readonly MediaRange[]): readonly Format[] {
    return this.formats;
  }

  private resolveAccept(header: string): Choice | undefined {
    const ranges = parseAccept(header);
    const candidates = this.candidatesFor(ranges);
    const best = preferredFormat(ranges.length > 0 ? ranges : parseAccept('*/*'), candidates, (type) =>
      this.formatOf(type, candidates),
    );
    if (best === undefined) return undefined;
    // In Accept, `charset` is a preference for the reply, which is always UTF-8. It is not our option for the input.
    delete best.range.parameters.charset;
    // A result must not be labelled as a problem.
    const mediaType = best.mediaType === PROBLEM_JSON ? best.format.mediaTypes[0] : best.mediaType;
    return choose(this.registry, best.format, mediaType, this.withOwnParameters(best.range), best.range.quality);
  }

  private resolveContentType(header: string): Choice | undefined {
    const type = parseMediaType(header);
    const format = type && this.formatOf(type.name);
    return type && format && choose(this.registry, format, type.name, this.withOwnParameters(type));
  }

  private withOwnParameters(type: MediaType): MediaType {
    return this.isOwnEndpoint ? type : withoutForeignParameters(type);
  }

  /** The format on offer that has this media type. */
  private formatOf(mediaType: string, formats = this.formats): Format | undefined {
    const listed = this.registry.byMediaType(mediaType);
    if (listed !== undefined) return formats.includes(listed) ? listed : undefined;
    const matches = (type: string): boolean => (type.startsWith('+') ? mediaType.endsWith(type) : mediaType === type);
    return formats.find(
      ({ mediaTypes, furtherMediaTypes }) =>
        mediaTypes.includes(mediaType) || (this.isOwnEndpoint && furtherMediaTypes?.some(matches)),
    );
  }
}
