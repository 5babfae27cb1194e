// A body in any format may cost about what `bodyLimit` bytes of JSON cost. The engine's default limits are far too
// generous for that, because a few bytes can stand for millions of copies. A limit that the app has set always stands.
import { Budget, type CoreLimits, type Engine } from '../../codecs/index.js';

/** The worst JSON costs `JSON.parse` about 10 steps a byte. A binary format packs more values into the same bytes. */
const STEPS_PER_BYTE = 64;
/** A body gets this part of the budget whatever its size, and earns the rest with its own bytes. */
const FIXED_SHARE = 1 / 4;
/** Formats that write each key only once stand for several times their size in text. */
const TEXT_PER_BYTE = 8;
/** Even a body of a few bytes has fixed costs, which a tiny `bodyLimit` would not cover. */
const MIN_STEPS = 1_000_000;
const MIN_VALUES = 1024;

/** The limits and the budget for the request bodies of one route. */
export class BodyLimits {
  /** The value for the option `limits`. The limits that it lacks are the engine's. */
  readonly limits: Partial<CoreLimits>;
  private readonly steps: number | undefined;
  private readonly fixedSteps: number;

  constructor({ configuredLimits: configured }: Engine, bodyLimit: number) {
    // Without sharing, every value takes at least a byte.
    const size = Math.max(bodyLimit, MIN_VALUES);
    const { maxBody = bodyLimit, maxValues = size } = configured;
    const { maxOutput = TEXT_PER_BYTE * Math.max(size, maxValues) } = configured;
    this.limits = { maxBody, maxValues, maxOutput };
    // The budget grows with a limit that the app has raised, or it would refuse what that limit allows.
    const steps = STEPS_PER_BYTE * Math.max(size, maxBody, maxValues, maxOutput / TEXT_PER_BYTE);
    this.steps = configured.maxWork === undefined ? steps : undefined;
    const hasOwnLimits = (configured.maxBody ?? configured.maxValues ?? configured.maxOutput) !== undefined;
    this.fixedSteps = hasOwnLimits ? steps : steps * FIXED_SHARE;
  }

  /** Returns the budget for one request, or undefined if the app's `maxWork` applies. */
  newBudget(bodyBytes = Infinity): Budget | undefined {
    if (this.steps === undefined) return undefined;
    return new Budget(Math.max(Math.min(this.fixedSteps + STEPS_PER_BYTE * bodyBytes, this.steps), MIN_STEPS));
  }
}
