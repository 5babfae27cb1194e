// npm run bench -- [FOLDER] [--suite NAME]... [--match TEXT] [--rounds N]
import { parseArgs } from 'node:util';
import { describeMachine } from '../support/report.js';
import { formatSizes, formatSpeeds, useEveryFormat } from './formats.js';
import { type BenchInput, fileInputs, generatedInputs } from './inputs.js';
import { peakMemory, timeGrowth } from './scaling.js';
import { marshalSpeed, msgpackSpeed, taggedSpeed, valueSpeed } from './speed.js';
import { streamSpeed } from './streams.js';
import { yamlSpeed } from './yaml.js';

const SUITES: Record<string, (inputs: readonly BenchInput[], rounds: number) => void | Promise<void>> = {
  msgpack: msgpackSpeed,
  values: valueSpeed,
  marshal: marshalSpeed,
  tagged: taggedSpeed,
  yaml: yamlSpeed,
  formats: formatSpeeds,
  sizes: formatSizes,
  streams: streamSpeed,
  scaling: timeGrowth,
  memory: peakMemory,
};

const { values: flags, positionals: folders } = parseArgs({
  allowPositionals: true,
  options: {
    suite: { type: 'string', multiple: true, default: Object.keys(SUITES) },
    match: { type: 'string', default: '' },
    rounds: { type: 'string', default: '7' },
  },
});
const unknown = flags.suite.find((name) => !Object.hasOwn(SUITES, name));
if (unknown !== undefined) throw new Error(`Unknown suite ${unknown}. Valid suites: ${Object.keys(SUITES).join(', ')}`);

const inputs = [...folders.flatMap(fileInputs), ...generatedInputs()].filter(({ name }) =>
  new RegExp(flags.match).test(name),
);
console.log(`${describeMachine()}. Ratios are medians of ${flags.rounds} rounds, with their quartiles.`);
useEveryFormat();
for (const name of flags.suite) await SUITES[name](inputs, Number(flags.rounds));
