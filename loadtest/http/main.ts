// npm run loadtest -- [--scenario NAME]... [--seconds N]
import { parseArgs } from 'node:util';
import { describeMachine } from '../support/report.js';
import { Processes } from './processes.js';
import type { Scenario } from './scenario.js';
import { convert } from './scenarios/convert.js';
import { costly } from './scenarios/costly.js';
import { mixed } from './scenarios/mixed.js';
import { overload } from './scenarios/overload.js';
import { plugin, pluginJson } from './scenarios/plugin.js';
import { proxy } from './scenarios/proxy.js';
import { replicas } from './scenarios/replicas.js';
import { soak } from './scenarios/soak.js';
import { stream } from './scenarios/stream.js';

const SCENARIOS: Record<string, Scenario> = {
  convert,
  plugin,
  'plugin-json': pluginJson,
  proxy,
  mixed,
  costly,
  overload,
  stream,
  replicas,
  soak,
};
const NAMES = Object.keys(SCENARIOS);

const { values: flags } = parseArgs({
  options: {
    scenario: { type: 'string', multiple: true, default: NAMES.filter((name) => !SCENARIOS[name].onlyWhenNamed) },
    seconds: { type: 'string' },
  },
});
const unknown = flags.scenario.find((name) => !NAMES.includes(name));
if (unknown !== undefined) throw new Error(`Unknown scenario ${unknown}. Valid scenarios: ${NAMES.join(', ')}`);
if (flags.seconds !== undefined && !/^[1-9]\d*$/.test(flags.seconds)) {
  throw new Error(`Invalid value ${flags.seconds} for --seconds. Expected a whole number from 1`);
}

console.log(`${describeMachine()}. Ratios are medians of interleaved rounds, with their quartiles.`);
const processes = new Processes();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => processes.stopAll().then(() => process.exit(1)));
for (const name of flags.scenario) {
  try {
    await SCENARIOS[name].run(processes, Number(flags.seconds ?? SCENARIOS[name].seconds));
  } catch (error) {
    console.error(`\nThe scenario ${name} failed:`, error);
    process.exitCode = 1;
  } finally {
    await processes.stopAll();
  }
}
