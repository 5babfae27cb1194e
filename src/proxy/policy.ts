// Decides what the proxy converts, and how. This file does no I/O.

import type { Engine, Format, Options } from '../../codecs/index.js';
import type { ConversionRequest } from '../../routes/service.js';
import { needsJsonReencoding, optionErrorOf, permitted, replyOptions } from '../http/client-options.js';
import { PolywireError } from '../http/errors.js';
import { type MediaRange, parseAccept } from '../http/media-types.js';
import { type Choice, Negotiator } from '../http/negotiator.js';

const FIRST_ERROR_STATUS = 400;

/** True if bytes of this format and media type are what the choice asks for. */
function satisfies({ format, isJson, mediaType, options }: Choice, actual: Format, actualType: string): boolean {
  if (format !== actual) return false;
  if (isJson) return !needsJsonReencoding(options);
  return mediaType === actualType && Object.keys(options ?? {}).every((name) => name === 'charset');
}

function rangeText({ name, parameters }: MediaRange): string {
  const valueText = (value: string): string =>
    /^[\w.+-]+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
  return [name, ...Object.entries(parameters).map(([key, [value]]) => `${key}=${valueText(value)}`)].join(';');
}

export class Policy {
  /** The media type that request bodies are converted to. */
  readonly mediaType: string;
  /** Set if the upstream runs code for the classes that a body names. Every body is then checked and re-encoded. */
  private readonly guard: Options | undefined;
  private readonly negotiatorByFormat = new Map<Format, Negotiator>();
  private readonly bodyConversions = new WeakMap<Choice, ConversionRequest>();

  constructor(
    private readonly engine: Engine,
    private readonly negotiator: Negotiator,
    private readonly format: Format,
    allowClass: readonly string[] | undefined,
  ) {
    this.mediaType = format.mediaTypes[0];
    this.guard = format.runsCodeIn === undefined ? undefined : { safe: true, allowClass };
    for (const one of engine.registry.formats) this.negotiatorByFormat.set(one, new Negotiator(engine.registry, [one]));
  }

  /** Returns how to convert a request body, or undefined to stream it through. Throws if the body must be rejected. */
  bodyConversion(contentType: string | undefined): ConversionRequest | undefined {
    const source = this.negotiator.matchContentType(contentType);
    if (source === undefined) {
      if (this.guard === undefined) return undefined;
      const { reason } = this.negotiator.unsupported(contentType);
      throw new PolywireError(
        'unsupported-media-type',
        `A body must be checked before it reaches ${this.format.runsCodeIn}. ${reason}`,
      );
    }
    if (this.guard === undefined && satisfies(source, this.format, this.mediaType) && !optionErrorOf(source))
      return undefined;
    if (source.optionError !== undefined) throw source.optionError;
    let conversionRequest = this.bodyConversions.get(source);
    if (conversionRequest === undefined) {
      const requested = permitted(source.options, this.guard ?? {});
      conversionRequest = {
        from: source.format,
        to: this.format,
        options: this.engine.resolve({ ...requested, output: undefined, compress: undefined, ...this.guard }),
      };
      this.bodyConversions.set(source, conversionRequest);
    }
    return conversionRequest;
  }

  /**
   * Returns the client's format. If it accepts none of ours, the request passes unchanged: the upstream may have its
   * type.
   */
  target(accept: string | undefined): Choice | undefined {
    const target = this.negotiator.matchAccept(accept);
    const optionError = optionErrorOf(target);
    if (optionError !== undefined) throw optionError;
    return target;
  }

  /** True if a reply in the upstream's format will have to be converted. */
  expectsConversion(target: Choice): boolean {
    return !satisfies(target, this.format, this.mediaType);
  }

  /** Returns the client's Accept header with the upstream's format in place of all of our formats. */
  upstreamAccept(accept: string | undefined, { quality }: Choice): string {
    const others = parseAccept(accept ?? '*/*').filter(
      ({ name }) => this.engine.registry.byMediaType(name) === undefined,
    );
    return [quality === 1 ? this.mediaType : `${this.mediaType};q=${quality}`, ...others.map(rangeText)].join(', ');
  }

  /** Returns the format of a reply, if it is one of ours. */
  source(contentType: string | undefined): Choice | undefined {
    return this.negotiator.matchContentType(contentType);
  }

  /**
   * A reply that is not in the upstream's usual format, such as a YAML file, is left as it is if the client accepts it.
   */
  converts(source: Choice, hasLength: boolean, target: Choice, accept: string | undefined): boolean {
    if (satisfies(target, source.format, source.mediaType)) return false;
    if (source.format === this.format || source.format === target.format) return true;
    // Some services answer `Accept: application/json` with an endless stream of lines, which must not be buffered.
    if (source.format.sequence?.always && !hasLength && !this.expectsConversion(target)) return false;
    return this.negotiatorByFormat.get(source.format)?.matchAccept(accept) === undefined;
  }

  replyConversion(source: Choice, target: Choice, status: number): ConversionRequest {
    const options = { ...replyOptions(target, status >= FIRST_ERROR_STATUS), charset: source.options?.charset };
    if (source.format.schemaBound) options.schema ??= source.options?.schema;
    return { from: source.format, to: target.format, options: this.engine.resolve(options) };
  }
}
