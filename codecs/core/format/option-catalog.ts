import { CodecError, quote } from '../base/errors.js';
import { CORE_LIMITS, type LimitSpec, type Limits, resolveLimits } from '../base/limits.js';
import type { Role } from './applicability.js';
import { type Format, inDialect } from './format.js';
import type { Holds } from './holds.js';
import type { LibraryOptionSpec, OptionSpec, TextOptionSpec } from './option-spec.js';
import { CORE_OPTIONS, type CoreOptions, type ResolvedOptions } from './options.js';

/** Something that declares options: a format, or JavaScript values. */
export interface OptionOwner {
  readonly name: string;
  readonly options?: Readonly<Record<string, OptionSpec>>;
  readonly sizeLimit?: LimitSpec;
  readonly dialects?: object;
}

/** A declaration with its name and the names of its owners. An option of the core has no owners. */
type Listed<Spec> = Spec & { readonly name: string; readonly owners: readonly string[] };

export type TextOption = Listed<TextOptionSpec>;

type FileOption = NonNullable<LibraryOptionSpec['file']> & { readonly name: string };

type Expected = Pick<OptionSpec, 'type'> & { readonly values?: readonly string[]; readonly max?: number };

export function unknownOption(name: string, valid: Iterable<string>): CodecError {
  return new CodecError('invalid-option', `Unknown option ${quote(name)}. Valid options: ${[...valid].join(', ')}`);
}

export function invalidValue(name: string, value: unknown, { type, values, max }: Expected): CodecError {
  const valid = type === 'boolean' ? ['true', 'false'] : type === 'integer' ? [`0 to ${max}`] : values;
  const expected = valid === undefined ? `Expected type: ${type}` : `Valid values: ${valid.join(', ')}`;
  const isQuoted = typeof value === 'string' || (typeof value === 'number' && type === 'integer');
  const shown = isQuoted ? quote(String(value)) : `of type ${value === null ? 'null' : typeof value}`;
  return new CodecError('invalid-option', `Invalid value ${shown} for the option ${name}. ${expected}`);
}

function isValid(value: unknown, spec: OptionSpec): boolean {
  if (spec.type === 'choice') return spec.values.includes(value as string);
  if (spec.type === 'list') return Array.isArray(value) && value.every((item) => typeof item === 'string');
  if (spec.type === 'integer') return Number.isInteger(value) && Number(value) >= 0 && Number(value) <= spec.max;
  if (spec.type === 'array') return Array.isArray(value);
  if (typeof value !== 'object') return typeof value === spec.type;
  return value !== null && (spec.type === 'object' || (spec.type === 'string' && spec.orObject === true));
}

/** Several formats may share an option. The first one describes it, and each may add choices. */
function merged(known: Listed<OptionSpec>, spec: OptionSpec, owner: string): Listed<OptionSpec> {
  if (known.owners.length === 0 || known.type !== spec.type || known.libraryOnly !== spec.libraryOnly) {
    throw new TypeError(`${owner} declares the option ${known.name}, which already exists with another meaning`);
  }
  const owners = [...known.owners, owner];
  if (known.type !== 'choice' || spec.type !== 'choice') return { ...known, owners };
  return { ...known, owners, values: [...new Set([...known.values, ...spec.values])] };
}

function optionsOf({ options, dialects }: OptionOwner): Readonly<Record<string, OptionSpec>> {
  if (dialects === undefined) return options ?? {};
  const dialect: OptionSpec = {
    type: 'choice',
    values: Object.keys(dialects),
    side: 'both',
    hasCommonName: true,
    description: 'Read and write a format as one family of programs does',
    details: "It applies to whichever side has it. Each format's page describes its dialects",
  };
  return { ...options, dialect };
}

/** The format with only those of its dialects that differ from it in this role. */
function withDialectsFor(format: Format, role: Role): Format {
  const differs = ({ read, write, holds }: Format): boolean =>
    role === 'source'
      ? read !== format.read
      : write !== format.write ||
        Object.entries(holds).some(([name, held]) => held !== format.holds[name as keyof Holds]);
  const differing = Object.entries(format.dialects ?? {}).filter(([dialect]) =>
    differs(inDialect(format, { dialect })),
  );
  return { ...format, dialects: differing.length === 0 ? undefined : Object.fromEntries(differing) };
}

/** The text options that have an effect on a format in this role. A choice has only the values that the format takes. */
export function optionsFor(format: Format, role: Role): (TextOptionSpec & { readonly name: string })[] {
  const variants = [format, ...Object.keys(format.dialects ?? {}).map((dialect) => inDialect(format, { dialect }))];
  return Object.entries({ ...CORE_OPTIONS, ...optionsOf(withDialectsFor(format, role)) }).flatMap(([name, spec]) => {
    if (spec.libraryOnly) return [];
    const isOnSide = spec.side === 'both' || (spec.side === 'write') === (role === 'target');
    return isOnSide && variants.some((variant) => spec.appliesTo?.(variant, role) ?? true) ? { ...spec, name } : [];
  });
}

/** Every option and limit that the core and a set of formats declare. */
export class OptionCatalog {
  /** The options that a client or a flag can set: those of the core, then those of each format. */
  readonly textOptions: readonly TextOption[];
  /** The same options, as a group. */
  readonly allText: OptionGroup;
  /** The options that only a program can set, and whose values can come from a file. */
  readonly fileOptions: readonly FileOption[];
  readonly limits: readonly LimitSpec[];
  /** Every key is present, so that all resolved options share one hidden class in V8. */
  readonly defaults: ResolvedOptions;
  private readonly byName = new Map<string, Listed<OptionSpec>>();

  constructor(owners: readonly OptionOwner[]) {
    for (const [name, spec] of Object.entries(CORE_OPTIONS)) this.byName.set(name, { ...spec, name, owners: [] });
    for (const owner of owners) {
      for (const [name, spec] of Object.entries(optionsOf(owner))) {
        const known = this.byName.get(name);
        this.byName.set(name, known ? merged(known, spec, owner.name) : { ...spec, name, owners: [owner.name] });
      }
    }
    this.textOptions = [...this.byName.values()]
      .filter((option) => option.libraryOnly === undefined)
      .map((option) =>
        option.owners.length === 0
          ? option
          : { ...option, description: `${option.description} (${option.owners.join(', ')})` },
      );
    this.fileOptions = [...this.byName.values()].flatMap((option) =>
      option.libraryOnly && option.file ? { name: option.name, ...option.file } : [],
    );
    this.allText = this.where(() => true);
    this.limits = [...Object.values(CORE_LIMITS), ...owners.flatMap(({ sizeLimit }) => sizeLimit ?? [])];
    const limits = Object.fromEntries(this.limits.map((limit) => [limit.name, limit.default]));
    this.defaults = {
      ...Object.fromEntries([...this.byName.keys()].map((name) => [name, undefined])),
      limits: Object.freeze({ ...(limits as unknown as Limits) }),
    };
  }

  /** The text options that have some trait. */
  where(hasTrait: (option: TextOption) => boolean | undefined): OptionGroup {
    return new OptionGroup(this.textOptions.filter(hasTrait).map(({ name }) => name));
  }

  /** Checks `given` and returns `base` overridden by it. `withFormats` leaves `from` and `to` to the caller. */
  resolve(base: ResolvedOptions, given: CoreOptions | undefined, withFormats = false): ResolvedOptions {
    let resolved = base;
    for (const name in given) {
      if (withFormats && (name === 'from' || name === 'to')) continue;
      const spec = this.byName.get(name);
      if (spec === undefined)
        throw unknownOption(name, [...(withFormats ? ['from', 'to'] : []), ...this.byName.keys()]);
      const value = given[name as keyof CoreOptions];
      if (value === undefined) continue;
      if (!isValid(value, spec)) throw invalidValue(name, value, spec);
      if (resolved === base) resolved = { ...base };
      if (name === 'limits') resolved.limits = resolveLimits(base.limits, value as Partial<Limits>);
      else (resolved as unknown as Record<string, unknown>)[name] = value;
    }
    if (given?.indent !== undefined) resolved.pretty = given.pretty ?? given.indent > 0;
    return resolved;
  }
}

/** Some options, chosen by a trait. */
export class OptionGroup {
  constructor(readonly names: readonly string[]) {}

  /** The name of the first of these options that has a value. */
  firstSetIn(options: CoreOptions): string | undefined {
    for (const name of this.names) if (options[name as keyof CoreOptions] !== undefined) return name;
    return undefined;
  }

  /** Whether any of these options has a value other than false. */
  isEnabledIn(options: CoreOptions): boolean {
    return this.names.some((name) => options[name as keyof CoreOptions]);
  }

  /** Only these options. */
  pick(options: CoreOptions): CoreOptions {
    return Object.fromEntries(this.names.map((name) => [name, options[name as keyof CoreOptions]]));
  }

  /** A copy in which these options have no value. */
  omit<Options extends CoreOptions>(options: Options): Options {
    return { ...options, ...this.pick({}) };
  }
}
