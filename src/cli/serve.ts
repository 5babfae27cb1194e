import { type Command, Option } from 'commander';
import { type Flags, flagOf, SETTINGS, type Setting } from '../server/settings.js';

const USAGE_ERROR = 2;

const EXAMPLES = `
Every flag is also an environment variable: --max-body is POLYWIRE_MAX_BODY. A flag wins.

Examples:
  polywire serve
  polywire serve --host 0.0.0.0 --workers 4 --max-body 8MiB
  polywire serve --upstream http://127.0.0.1:3000`;

/** Defaults are not passed to Commander, because they would override the environment variables. */
function optionsFor(name: string, { kind, description, default: preset }: Setting): Option[] {
  const flag = flagOf(name);
  if (kind.placeholder === undefined) {
    const opposite = description.replace(/^./, (letter) => `Do not ${letter.toLowerCase()}`);
    return [
      new Option(flag, description).hideHelp(preset === 'true'),
      new Option(flag.replace('--', '--no-'), opposite).hideHelp(preset !== 'true'),
    ];
  }
  const help = preset === undefined ? description : `${description} (default: ${preset})`;
  const option = new Option(`${flag} <${kind.placeholder}>`, help);
  return [kind.repeatable ? option.argParser((value, earlier: string[] = []) => [...earlier, value]) : option];
}

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('Start the HTTP server').addHelpText('after', EXAMPLES);
  for (const [name, setting] of Object.entries(SETTINGS)) {
    for (const option of optionsFor(name, setting)) command.addOption(option);
  }
  command.action(async (flags: Flags) => {
    const [{ serve }, { ConfigError }] = await Promise.all([
      import('../server/serve.js'),
      import('../server/config.js'),
    ]);
    try {
      await serve(flags, process.env);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      process.stderr.write(`polywire: ${error.message}\n`);
      process.exitCode = USAGE_ERROR;
    }
  });
}
