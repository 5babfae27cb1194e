// npm run check:cost -- [--cases N] [--seed N] [--show N]
//
// Searches for inputs and options whose work exceeds what they were charged. It measures time, so it is a benchmark and
// no test: a step is worth what JSON.parse takes for a byte in the same run.
import { parseArgs } from 'node:util';
import { Budget, CodecError, createEngine } from '#dist/codecs/index.js';
import { COSTLY_INPUTS } from '../support/costly-inputs.js';
import { seeded } from '../support/documents.js';
import { type Candidate, Candidates } from './candidates.js';

/** The event loop's budget, so a finding is an input that could hold it. */
const STEPS = 1_500_000;
/** Less work than this holds nobody up, whatever it was charged. */
const MIN_STEPS = 100_000;
/** How many times its price an input may take. */
const MAX_RATIO = 12;
/** A pause or a compilation inflates one measurement, so a suspect gets several, and the best counts. */
const RETRIES = 6;

const { values: flags } = parseArgs({
  options: {
    cases: { type: 'string', default: '1500' },
    seed: { type: 'string', default: '1' },
    show: { type: 'string', default: '5' },
  },
});
const engine = createEngine();

/** The clock also counts other processes, and CPU time also counts V8's threads, so the lower one is nearer the truth. */
function millisecondsOf(work: () => unknown): number {
  const usage = process.cpuUsage();
  const started = performance.now();
  work();
  const elapsed = performance.now() - started;
  const { user, system } = process.cpuUsage(usage);
  return Math.min(elapsed, (user + system) / 1000 || elapsed);
}

const ORDINARY = JSON.stringify(
  Array.from({ length: 5000 }, (_, id) => ({ id, name: `n${id}`, tags: [id / 7, null] })),
);
const stepMilliseconds = (): number =>
  Math.min(...Array.from({ length: 3 }, () => millisecondsOf(() => JSON.parse(ORDINARY)))) / ORDINARY.length;

function perform({ bytes, from, to, options }: Candidate, budget: Budget): void {
  const { registry } = engine;
  try {
    const resolved = engine.resolve(options);
    const source = registry.get(from);
    if (to === 'detect') engine.openAndConvert(bytes, undefined, registry.json, resolved, budget);
    else if (to === 'decode') engine.decode(source, bytes, resolved, budget);
    else engine.openAndConvert(bytes, source, registry.get(to), resolved, budget);
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
  }
}

/** The time that a candidate takes, over the time that its charges stand for. */
function ratioOf(candidate: Candidate, step: number): number {
  const budget = new Budget(STEPS);
  const milliseconds = millisecondsOf(() => perform(candidate, budget));
  return milliseconds / (Math.max(MIN_STEPS, Math.min(budget.spent, STEPS)) * step);
}

function confirmedRatioOf(candidate: Candidate, step: number): number {
  let ratio = ratioOf(candidate, step);
  for (let retry = 0; retry < RETRIES && ratio > MAX_RATIO / 4; retry++) {
    ratio = Math.min(ratio, ratioOf(candidate, retry < 2 ? step : stepMilliseconds()));
  }
  return ratio;
}

function* candidates(): Generator<Candidate> {
  for (const { name, body, isStream, ...input } of COSTLY_INPUTS)
    if (!isStream) yield { ...input, bytes: body(), recipe: name };
  const generated = new Candidates(seeded(Number(flags.seed)));
  for (let count = 0; count < Number(flags.cases); count++) yield generated.next();
}

const step = Math.min(...Array.from({ length: 10 }, stepMilliseconds));
const results: { ratio: number; description: string }[] = [];
for (const candidate of candidates()) {
  const { from, to, options, recipe, bytes } = candidate;
  const description = `${from} to ${to}, ${JSON.stringify(options ?? {}).slice(0, 200)}, ${bytes.length} bytes: ${recipe}`;
  try {
    results.push({ ratio: confirmedRatioOf(candidate, step), description });
  } catch (cause) {
    throw new Error(`Not an error of ours, for ${description}`, { cause });
  }
}
results.sort((left, right) => right.ratio - left.ratio);
const findings = results.filter(({ ratio }) => ratio > MAX_RATIO);
console.log(
  `Seed ${flags.seed}, ${results.length} inputs, ${(step * 1e6).toFixed(1)} ns a step. Time over price, worst first:`,
);
for (const { ratio, description } of results.slice(0, Math.max(Number(flags.show), findings.length)))
  console.log(`${ratio.toFixed(1).padStart(7)}  ${description.slice(0, 300)}`);
if (findings.length > 0) {
  console.error(`${findings.length} inputs took more than ${MAX_RATIO} times their price`);
  process.exitCode = 1;
}
