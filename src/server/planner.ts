// Derives the requested conversion from the query, Content-Type and Accept of a request.

import { isUtf8 } from 'node:buffer';
import { type Engine, type Format, type Options, parseOptions, quote, untrustedSchema } from '../../codecs/index.js';
import type { Plan } from '../../routes/service.js';
import { PolywireError } from '../http/errors.js';
import { contentTypeOf, type MediaType, parseAccept, parseMediaType } from '../http/media-types.js';
import { Negotiator } from '../http/negotiator.js';

const COMPRESSED = ['application/gzip', 'application/x-gzip', 'application/zlib', 'application/zstd'];
/** These types say nothing about the format. The form type is curl's default. */
const UNTYPED = ['application/octet-stream', 'application/x-www-form-urlencoded', ...COMPRESSED];
/**
 * The exact default of `fetch` and XMLHttpRequest for a string body. Clients that mean plain text write it differently.
 */
const FETCH_DEFAULT = 'text/plain;charset=UTF-8';
const CACHED_PLANS = 256;
const MAX_CACHED_REQUEST_LENGTH = 1024;

interface CachedPlan {
  readonly contentType: string | undefined;
  readonly accept: string | undefined;
  readonly plan: Plan;
}

interface Side {
  readonly options: Options | undefined;
}

function parseQuery(url: string): Record<string, string[]> {
  const query: Record<string, string[]> = Object.create(null);
  const start = url.indexOf('?');
  for (const [name, value] of new URLSearchParams(start < 0 ? '' : url.slice(start))) {
    query[name] ??= [];
    query[name].push(value);
  }
  return query;
}

/** Parameters that are not options, such as `version`, are ignored, because other software adds them freely. */
function optionsIn(type: MediaType | undefined): Options | undefined {
  return type && parseOptions(type.parameters, 'any');
}

/** Adds the schema of a Polywire-Schema header. The result is new for each request, so no cache keeps the schema. */
export function withOwnSchema(plan: Plan, header: string | string[] | undefined): Plan {
  if (header === undefined) return plan;
  if (plan.options.schema !== undefined)
    throw new PolywireError('invalid-option', 'The option schema and the header Polywire-Schema exclude each other');
  // Node reads each byte of a header as one character.
  const bytes = Buffer.from(String(header), 'latin1');
  if (!isUtf8(bytes)) throw new PolywireError('invalid-schema', 'The header Polywire-Schema is not UTF-8');
  return { ...plan, options: { ...plan.options, schema: untrustedSchema(bytes.toString()) } };
}

export class Planner {
  private readonly targets: Negotiator;
  /** Keyed by URL only, because comparing the two headers is cheaper than building a key from them. */
  private readonly cache = new Map<string, CachedPlan[]>();
  private cached = 0;

  /** `targets` are the formats that Accept chooses among, the default first. */
  constructor(
    private readonly engine: Engine,
    private readonly sources: Negotiator,
    targets: readonly Format[],
  ) {
    this.targets = new Negotiator(engine.registry, targets, true);
  }

  plan(url: string, contentType: string | undefined, accept: string | undefined): Plan {
    const known = this.cache.get(url);
    if (known !== undefined) {
      for (const entry of known) if (entry.contentType === contentType && entry.accept === accept) return entry.plan;
    }
    const plan = this.build(parseQuery(url), contentType, accept);
    if (url.length + (contentType?.length ?? 0) + (accept?.length ?? 0) > MAX_CACHED_REQUEST_LENGTH) return plan;
    if (this.cached === CACHED_PLANS) {
      this.cache.clear();
      this.cached = 0;
    }
    this.cache.set(url, [...(this.cache.get(url) ?? []), { contentType, accept, plan }]);
    this.cached++;
    return plan;
  }

  private build(query: Record<string, string[]>, contentType: string | undefined, accept: string | undefined): Plan {
    const queryOptions = parseOptions(query, ['from', 'to']);
    const source = this.source(this.named(query, 'from'), contentType, queryOptions);
    const target = this.target(this.named(query, 'to'), accept, queryOptions);
    const options = this.engine.resolve({ ...source.options, ...target.options, ...queryOptions });
    return {
      from: source.format,
      to: target.format,
      options,
      opensInput: true,
      reason: query.from === undefined ? 'the Content-Type says so' : 'it was named',
      contentType: contentTypeOf(target.mediaType, options),
    };
  }

  private named(query: Record<string, string[]>, name: 'from' | 'to'): Format | undefined {
    const values = query[name];
    if (values === undefined) return undefined;
    if (values.length > 1) throw new PolywireError('invalid-option', `The option ${name} is given more than once`);
    return this.engine.registry.getTyped(values[0], name);
  }

  private source(named: Format | undefined, header = '', query: Options): Side & { format: Format | undefined } {
    const type = parseMediaType(header);
    const options = optionsIn(type);
    const isPlainText =
      header === FETCH_DEFAULT || (type?.name === 'text/plain' && (query.input ?? options?.input) !== undefined);
    if (named !== undefined || header === '' || isPlainText || UNTYPED.includes(type?.name ?? '')) {
      return { format: named, options };
    }
    const format = this.sources.matchContentType(header)?.format;
    if (format !== undefined) return { format, options };
    const advice =
      type?.name === 'multipart/form-data'
        ? 'Send the bytes themselves, not a form: with curl, --data-binary @FILE'
        : `Or name the format with "from", or send ${quote(UNTYPED[0])} to have it detected`;
    throw new PolywireError('unsupported-media-type', `${this.sources.unsupported(header).reason}. ${advice}`);
  }

  private target(named: Format | undefined, header = '', query: Options): Side & { format: Format; mediaType: string } {
    if (named !== undefined) {
      // `to` selects the format, but Accept may still supply its alias and options.
      const choice = new Negotiator(this.engine.registry, [named], true).matchAccept(header);
      if (choice?.optionError !== undefined) throw choice.optionError;
      return choice?.named ? choice : { format: named, mediaType: named.mediaTypes[0], options: choice?.options };
    }
    const wantsText = query.output !== undefined && parseAccept(header).some(({ name }) => name === 'text/plain');
    return this.targets.accept(wantsText && this.targets.matchAccept(header) === undefined ? undefined : header);
  }
}
