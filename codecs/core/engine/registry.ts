import { CodecError, quote } from '../base/errors.js';
import type { Dialect, Format } from '../format/format.js';
import type { Holds } from '../format/holds.js';
import { OptionCatalog, type OptionGroup } from '../format/option-catalog.js';
import type { ResolvedOptions } from '../format/options.js';
import { VALUE_OPTIONS } from '../values/options.js';

type Blank<Members> = Record<keyof Members, undefined>;

// biome-ignore format: lists of names
const blankFormat = (): Blank<Format> => ({
  name: undefined, description: undefined, mediaTypes: undefined, extensions: undefined, rank: undefined,
  bases: undefined, holds: undefined, options: undefined, dialects: undefined, text: undefined, schemaBound: undefined,
  optionsForValidation: undefined, slow: undefined, sizeLimit: undefined, runsCodeIn: undefined, sequence: undefined,
  sequenceFormat: undefined, hasSignature: undefined, detectByReading: undefined, detectionHint: undefined,
  furtherMediaTypes: undefined, aliases: undefined, framings: undefined, showsInBase: undefined,
  checkSchema: undefined, alwaysIndented: undefined, read: undefined, write: undefined,
  sourceSequence: undefined, dialectAdvice: undefined,
});
// biome-ignore format: lists of names
const blankHolds = (): Blank<Holds> => ({
  features: undefined, partly: undefined, integers: undefined, noFloats: undefined, keyEquality: undefined, times: undefined,
  regexpFlags: undefined, copiesScalars: undefined, rubyValues: undefined, prefersText: undefined, dropsRubySetClass: undefined,
  quotesBigIntegers: undefined, noCycles: undefined,
});

/**
 * Completes each dialect to a whole format.
 *
 * Fills in the optional members, so that V8 sees one hidden class for all formats. The copy must start as a
 * literal: adding this many members to an empty object makes it a slow dictionary, and small conversions half as fast.
 */
function normalizeFormat(format: Format): Format {
  const completed = ([name, dialect]: [string, Dialect]): [string, Format] => [
    name,
    normalizeFormat({ ...format, ...dialect, dialects: undefined }),
  ];
  return Object.assign(blankFormat(), format, {
    holds: Object.assign(blankHolds(), format.holds),
    dialects: format.dialects && Object.fromEntries(Object.entries(format.dialects).map(completed)),
  });
}

/** Completes each framing to a whole format, which is never detected. */
function framingsOf(format: Format): Format[] {
  const notInherited = { framings: undefined, aliases: undefined, furtherMediaTypes: undefined, dialects: undefined };
  const dialects = Object.entries(format.dialects ?? {});
  return (format.framings ?? []).map((framing) => {
    const completed = (base: Format): Format => ({ ...base, ...notInherited, ...framing });
    const ownDialects = Object.fromEntries(dialects.map(([name, dialect]) => [name, completed(dialect as Format)]));
    return normalizeFormat({ ...completed(format), dialects: ownDialects });
  });
}

/** Letter case and punctuation are no part of a name that a person types. */
function folded(name: string): string {
  return name.toLowerCase().replace(/[-_ ]|^\./g, '');
}

/** The formats of one engine, by name, media type and file extension, and the options that they declare. */
export class Registry {
  /** In order of preference, where a client has none. */
  readonly formats: readonly Format[];
  /** The formats, and then their framings. */
  readonly formatsAndFramings: readonly Format[];
  /** Plain JSON: the default target, and the model for what other formats show of a value that they cannot hold. */
  readonly json: Format;
  readonly options: OptionCatalog;
  private readonly names = new Map<string, Format>();
  private readonly mediaTypes = new Map<string, Format>();
  private readonly sourceImplyingOptions: OptionGroup;

  /** `json` is one of the `formats`. */
  constructor(formats: readonly Format[], json: Format) {
    this.formats = formats.map(normalizeFormat);
    for (const format of this.formats) {
      claim(this.names, format.name, format);
      for (const mediaType of format.mediaTypes) claim(this.mediaTypes, mediaType, format);
    }
    // An application's own format keeps its name, even if a framing has the same.
    const framings = this.formats.flatMap(framingsOf).filter(({ name }) => !this.names.has(name));
    for (const framing of framings) this.names.set(framing.name, framing);
    this.formatsAndFramings = [...this.formats, ...framings];
    this.json = this.get(json.name);
    this.options = new OptionCatalog([...this.formats, { name: 'values', options: VALUE_OPTIONS }]);
    this.sourceImplyingOptions = this.options.where(({ impliesSource }) => impliesSource);
  }

  /** A registry that has these formats too, after its own. */
  with(added: readonly Format[]): Registry {
    return added.length === 0 ? this : new Registry([...this.formats, ...added], this.json);
  }

  /** The source format that one of these options implies, with the name of that option. */
  impliedSource(options: ResolvedOptions): { format: Format; option: string } | undefined {
    const option = this.sourceImplyingOptions.firstSetIn(options);
    const format = option && this.formats.find((one) => Object.hasOwn(one.options ?? {}, option));
    return format ? { format, option } : undefined;
  }

  /** Throws if an option implies a source other than `from`. */
  checkSource(from: Format, options: ResolvedOptions): void {
    const implied = this.impliedSource(options);
    if (implied === undefined || implied.format.name === from.name) return;
    const reason = `The option ${implied.option} needs the source format ${implied.format.name}, not ${from.name}`;
    throw new CodecError('invalid-option', reason);
  }

  /** The format of that name, or an error that lists the names. `option` says where the name came from. */
  get(name: unknown, option = 'format'): Format {
    const format = this.names.get(name as string);
    if (format !== undefined) return format;
    const fault = typeof name === 'string' ? `Unknown format ${quote(name)}` : 'A format name is needed';
    const meant = typeof name === 'string' ? this.find(name) : undefined;
    const help = meant
      ? `Did you mean ${meant.name}?`
      : `Valid formats: ${this.formats.map((one) => one.name).join(', ')}`;
    throw new CodecError('invalid-option', `${fault}${option === 'format' ? '' : ` for "${option}"`}. ${help}`);
  }

  /** The format that a person means by this name, in any letter case, or by an alias or an extension. */
  find(typed: string): Format | undefined {
    const wanted = folded(typed);
    const isMeant = ({ name, aliases = [], extensions }: Format): boolean =>
      [name, ...aliases, ...extensions].some((known) => folded(known) === wanted);
    return this.names.get(typed) ?? this.formatsAndFramings.find(isMeant);
  }

  /** As `get`, for a name that a person typed. */
  getTyped(name: string, option: string): Format {
    return this.find(name) ?? this.get(name, option);
  }

  /** `mediaType` is in lower case and has no parameters. Any `+json` that no format claims is JSON. */
  byMediaType(mediaType: string): Format | undefined {
    return this.mediaTypes.get(mediaType) ?? (mediaType.endsWith('+json') ? this.json : undefined);
  }

  /** The format with the longest extension that ends this file name. */
  byFileName(fileName: string): Format | undefined {
    const name = fileName.toLowerCase();
    const matches = this.formatsAndFramings.flatMap((format) =>
      format.extensions.filter((extension) => name.endsWith(extension)).map(({ length }) => ({ format, length })),
    );
    return matches.sort((a, b) => b.length - a.length)[0]?.format;
  }
}

function claim(index: Map<string, Format>, key: string, format: Format): void {
  const owner = index.get(key);
  if (owner !== undefined) {
    throw new CodecError('invalid-option', `${quote(key)} already belongs to the format ${owner.name}`);
  }
  index.set(key, format);
}
