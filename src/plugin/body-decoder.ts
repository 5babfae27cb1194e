import type { FastifyRequest } from 'fastify';
import {
  type Budget,
  CodecError,
  escapeToken,
  type Losses,
  OPTIONS,
  type Options,
  type ResolvedOptions,
} from '../../codecs/index.js';
import { permitted } from '../http/client-options.js';
import type { Choice } from '../http/negotiator.js';
import type { Constraints } from './body-constraints.js';
import type { BodyLimits } from './body-limits.js';
import { conformBody } from './body-validation.js';
import { stateOf } from './request-state.js';
import type { Route } from './route.js';
import { schemaFor } from './route-schemas.js';

const ITEM_POINTER = /^\/(\d+)(.*)$/s;

/** Turns the bodies of one route that have one Content-Type into values. */
export class BodyDecoder {
  private readonly options: ResolvedOptions;
  /** A JSON form is as much the client's as the body is, so it is under the same limits and checks. */
  private readonly jsonFormOptions: ResolvedOptions;
  private losses: Losses | undefined = undefined;

  constructor(
    private readonly route: Route,
    private readonly choice: Choice,
    private readonly limits: BodyLimits,
    /** What the body's Ajv schema constrains, if it has one. */
    private readonly constraints: Constraints | undefined,
  ) {
    const { engine, context } = route;
    const { format } = choice;
    const { onProtoPoisoning, onConstructorPoisoning } = context.server.initialConfig;
    const binding = format.schemaBound && {
      ...route.binding(schemaFor(context.schema?.body, format)),
      ...(format.optionsForValidation as Options | undefined),
    };
    const resolved = engine.resolve({
      ...permitted(choice.options, engine.defaults),
      ...binding,
      limits: limits.limits,
      onProtoPoisoning,
      onConstructorPoisoning,
      // Validators and handlers expect a tree. A cycle would hang them, and a few shared arrays can expand to
      // terabytes.
      references: 'copy',
      onLosses: (losses) => {
        this.losses = losses;
        engine.defaults.onLosses?.(losses);
      },
    });
    this.options = { ...resolved, inert: true };
    const { maxOutput, maxDepth, maxValues } = resolved.limits;
    this.jsonFormOptions = {
      ...OPTIONS.defaults,
      // The forms are converted as the items of one array.
      limits: { ...resolved.limits, maxBody: maxOutput, maxDepth: maxDepth + 1, maxValues: maxValues + 1 },
      onProtoPoisoning,
      onConstructorPoisoning,
    };
  }

  decode(request: FastifyRequest, bytes: Buffer): unknown {
    const { choice } = this;
    if (choice.optionError !== undefined) throw choice.optionError;
    this.losses = undefined;
    const budget = this.limits.newBudget(bytes.length);
    const body = this.route.engine.decode(choice.format, bytes, this.options, budget);
    const state = stateOf(request);
    state.conformBody = (changed) => this.conform(changed, budget);
    state.hasForeignBody = !choice.isJson;
    state.bodyLosses = this.losses;
    return this.conform(body, budget);
  }

  /** Gives the body the types that its schema describes. */
  private conform(body: unknown, budget: Budget | undefined): unknown {
    if (this.constraints === undefined) return body;
    return conformBody(body, this.constraints, (values, pathOf) => this.jsonForms(values, pathOf, budget));
  }

  private jsonForms(values: unknown[], pathOf: (index: number) => string[], budget: Budget | undefined): unknown[] {
    const { engine, json } = this.route;
    try {
      const { bytes } = engine.encode(json, values, this.jsonFormOptions, budget);
      return engine.decode(json, bytes, this.jsonFormOptions, budget) as unknown[];
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      // The place must be one in the body, not in our array or its text.
      const [, index, rest] = ITEM_POINTER.exec(error.pointer ?? '') ?? [];
      if (index === undefined) throw new CodecError(error.code, error.reason);
      const steps = pathOf(Number(index)).map((key) => `/${escapeToken(key)}`);
      throw new CodecError(error.code, error.reason, { pointer: steps.join('') + rest });
    }
  }
}
