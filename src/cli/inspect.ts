import type { Command } from 'commander';
import { createEngine, decodeInput, inspect, toUtf8 } from '../../codecs/index.js';
import { publicInspection } from '../http/errors.js';
import { COMMAND_AUDIENCE } from './audience.js';
import { reportFailure } from './exit.js';
import { openInput, readInput } from './files.js';
import { describeInspection } from './inspection-text.js';
import { addOptionFlags, formatOfFile, type OptionFlags, optionsFrom } from './option-flags.js';
import { painterFor } from './terminal.js';

interface InspectFlags extends OptionFlags {
  json?: boolean;
  all?: boolean;
}

const EXAMPLES = `
Examples:
  polywire inspect session.marshal
  echo 81a2696401 | polywire inspect --input hex
  polywire inspect big.msgpack --select /users/0 --json`;

/** This fills a screen or two, so the statistics do not scroll away. */
const SHOWN_VALUES = 200;

async function inspectFile(file: string | undefined, flags: InspectFlags): Promise<void> {
  const engine = createEngine(optionsFrom(flags));
  const options = engine.defaults;
  const from = flags.from === undefined ? formatOfFile(engine, file) : engine.registry.getTyped(flags.from, '--from');
  const input = await readInput(openInput(file), options.limits);
  const findings = inspect(
    engine,
    input,
    from,
    options,
    flags.from === undefined ? 'the file extension says so' : '--from says so',
  );
  const inspection = publicInspection(findings, COMMAND_AUDIENCE);
  if (flags.json) {
    process.stdout.write(`${JSON.stringify(inspection, null, 2)}\n`);
  } else {
    // Compressed data that is damaged is shown as it is.
    const bytes =
      inspection.compression === undefined
        ? decodeInput(input, from, engine.registry, options)
        : engine.open(input, from, options);
    // Offsets in a text format count the bytes of its UTF-8 form.
    const isText = inspection.tree !== undefined && engine.registry.get(inspection.format).text;
    const shown = isText ? toUtf8(bytes, options.charset) : bytes;
    const lines = describeInspection(
      inspection,
      shown,
      flags.all ? Infinity : SHOWN_VALUES,
      painterFor(process.stdout),
    );
    process.stdout.write(`${lines.join('\n')}\n`);
  }
  if (findings.error !== undefined) process.exitCode = reportFailure(findings.error, file);
}

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('Explain a payload: its format, an annotated hex dump, statistics, and its size in other formats')
    .argument('[file]', 'The input; standard input if there is none')
    .option('--json', 'Print the report as JSON, as POST /inspect does')
    .option('-a, --all', `Dump the whole tree, not its first ${SHOWN_VALUES} values`)
    .addHelpText('after', EXAMPLES)
    .action(inspectFile);
  addOptionFlags(command);
}
