// An error carries its advice as data, because the same step is a flag in the command, a query parameter on the server
// and a property in the library. Each entry point describes its users as an `Audience`.

/** `goal` is a clause in lower case that says when the step helps: "for a sequence of values". */
export type Advice =
  /** Without a `value`, the user has to choose one. */
  | { readonly action: 'set-option'; readonly option: string; readonly value?: string | true; readonly goal?: string }
  | { readonly action: 'unset-option'; readonly option: string }
  /** Read the input as this format. */
  | { readonly action: 'use-format'; readonly format: string; readonly goal?: string }
  /** Name the source format. `formats` are the candidates, if only a few are left. */
  | { readonly action: 'name-format'; readonly formats?: readonly string[] }
  /** Give the program a resource, such as its `schemas`, which a single request cannot bring along. */
  | { readonly action: 'load'; readonly resource: string }
  /** The input passed this limit. */
  | { readonly action: 'raise-limit'; readonly limit: string };

/** How one entry point's users write things. A method returns undefined for a step that they cannot take. */
export interface Audience {
  /** `input=hex`, `--input hex` or `{ input: 'hex' }`. Without a value, the option alone. */
  option(name: string, value?: string | true): string | undefined;
  /** An option that is in force may have been set by someone else, so these users cannot unset it. */
  readonly sharesOptions?: boolean;
  /** `from=yaml` or `--from yaml`. Without a format, the place where one is named. */
  source(format?: string): string | undefined;
  /** How a resource is loaded, as a clause: "start the server with --schemas". */
  load(resource: string): string | undefined;
  /** `maxBody` or `--max-body`. */
  limit(name: string): string;
}

function clauseFor(advice: Advice, audience: Audience): string | undefined {
  const suggest = (verb: string, step: string | undefined, goal: string | undefined): string | undefined =>
    step && (goal === undefined ? `: try ${step}` : `; ${goal}, ${verb} ${step}`);
  switch (advice.action) {
    case 'set-option':
      return suggest('set', audience.option(advice.option, advice.value), advice.goal);
    case 'use-format':
      return suggest('use', audience.source(advice.format), advice.goal);
    case 'unset-option': {
      const option = audience.sharesOptions ? undefined : audience.option(advice.option);
      return option && `; read it without ${option}`;
    }
    case 'name-format': {
      const place = audience.source();
      return place && `. Name the format with ${place}${advice.formats ? ` (${advice.formats.join(', ')})` : ''}`;
    }
    case 'load': {
      const step = audience.load(advice.resource);
      return step && `; to load ${advice.resource}, ${step}`;
    }
    case 'raise-limit':
      return `, the limit ${audience.limit(advice.limit)}`;
  }
}

/** The reason for an error, followed by each piece of advice that this audience can follow. */
export function withAdvice(reason: string, advice: readonly Advice[], audience: Audience): string {
  return reason + advice.map((step) => clauseFor(step, audience) ?? '').join('');
}
