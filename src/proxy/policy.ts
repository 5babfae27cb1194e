// What is converted, and how. Nothing here touches a socket.

import type { Engine, Format, Options } from '../../codecs/index.js';
import type { Order } from '../../routes/service.js';
import { faultOf, needsJsonReencoding, permitted, replyOptions } from '../http/client-options.js';
import { PolywireError } from '../http/errors.js';
import { type MediaRange, parseAccept } from '../http/media-types.js';
import { type Choice, Negotiator } from '../http/negotiator.js';

const FIRST_ERROR_STATUS = 400;

/** True if bytes of this format and media type are what the choice asks for. */
function satisfies({ format, isJson, mediaType, options }: Choice, given: Format, givenType: string): boolean {
  if (format !== given) return false;
  if (isJson) return !needsJsonReencoding(options);
  return mediaType === givenType && Object.keys(options ?? {}).every((name) => name === 'charset');
}

function rangeText({ name, parameters }: MediaRange): string {
  const valueText = (value: string): string =>
    /^[\w.+-]+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
  return [name, ...Object.entries(parameters).map(([key, [value]]) => `${key}=${valueText(value)}`)].join(';');
}

export class Policy {
  /** The media type of bodies that we convert. */
  readonly mediaType: string;
  /** Set if the upstream runs code for the classes that a body names. It then gets only what we have checked and written. */
  private readonly guard: Options | undefined;
  private readonly onlyOf = new Map<Format, Negotiator>();
  private readonly bodyOrders = new WeakMap<Choice, Order>();

  constructor(
    private readonly engine: Engine,
    private readonly negotiator: Negotiator,
    private readonly format: Format,
    allowClass: readonly string[] | undefined,
  ) {
    this.mediaType = format.mediaTypes[0];
    this.guard = format.runsCodeIn === undefined ? undefined : { safe: true, allowClass };
    for (const one of engine.registry.formats) this.onlyOf.set(one, new Negotiator(engine.registry, [one]));
  }

  /** How to convert a request body; undefined to let it stream through. Throws if it may not pass at all. */
  bodyOrder(contentType: string | undefined): Order | undefined {
    const source = this.negotiator.matchContentType(contentType);
    if (source === undefined) {
      if (this.guard === undefined) return undefined;
      const { reason } = this.negotiator.unsupported(contentType);
      throw new PolywireError(
        'unsupported-media-type',
        `A body must be checked before it reaches ${this.format.runsCodeIn}. ${reason}`,
      );
    }
    if (this.guard === undefined && satisfies(source, this.format, this.mediaType) && !faultOf(source))
      return undefined;
    if (source.fault !== undefined) throw source.fault;
    let order = this.bodyOrders.get(source);
    if (order === undefined) {
      const asked = permitted(source.options, this.guard ?? {});
      order = {
        from: source.format,
        to: this.format,
        options: this.engine.resolve({ ...asked, output: undefined, ...this.guard }),
      };
      this.bodyOrders.set(source, order);
    }
    return order;
  }

  /** The client's format. One that accepts none is left to the upstream, which may well have what it asks for. */
  target(accept: string | undefined): Choice | undefined {
    const target = this.negotiator.matchAccept(accept);
    const fault = faultOf(target);
    if (fault !== undefined) throw fault;
    return target;
  }

  /** True if a reply in the upstream's format will have to be converted. */
  expectsConversion(target: Choice): boolean {
    return !satisfies(target, this.format, this.mediaType);
  }

  /** The client's Accept, with the upstream's format in place of all formats. */
  upstreamAccept(accept: string | undefined, { quality }: Choice): string {
    const others = parseAccept(accept ?? '*/*').filter(
      ({ name }) => this.engine.registry.byMediaType(name) === undefined,
    );
    return [quality === 1 ? this.mediaType : `${this.mediaType};q=${quality}`, ...others.map(rangeText)].join(', ');
  }

  /** The format of a reply, if it is one of ours. */
  source(contentType: string | undefined): Choice | undefined {
    return this.negotiator.matchContentType(contentType);
  }

  /** A reply in another format than the upstream's usual one, such as a YAML file, stays so if the client takes it. */
  converts(source: Choice, hasLength: boolean, target: Choice, accept: string | undefined): boolean {
    if (satisfies(target, source.format, source.mediaType)) return false;
    if (source.format === this.format || source.format === target.format) return true;
    // Services answer `Accept: application/json` with lines that may never end. Their clients read them as they come.
    if (source.format.sequence?.always && !hasLength && !this.expectsConversion(target)) return false;
    return this.onlyOf.get(source.format)?.matchAccept(accept) === undefined;
  }

  replyOrder(source: Choice, target: Choice, status: number): Order {
    const options = { ...replyOptions(target, status >= FIRST_ERROR_STATUS), charset: source.options?.charset };
    if (source.format.schemaBound) options.schema ??= source.options?.schema;
    return { from: source.format, to: target.format, options: this.engine.resolve(options) };
  }
}
