#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { addConvertCommand } from './convert.js';
import { EXIT_CODES, ExitCode, reportFailure, usageError } from './exit.js';
import { addFormatsCommand } from './formats.js';
import { addInspectCommand } from './inspect.js';
import { normalizeBooleanFlags } from './option-flags.js';
import { addServeCommand } from './serve.js';

const { version } = createRequire(import.meta.url)('#package') as { version: string };

const EXAMPLES = `
Examples:
  polywire convert session.marshal --to json --pretty
  polywire inspect reply.msgpack
  polywire serve --upstream http://127.0.0.1:3000
${EXIT_CODES}`;

// A reader such as `head` closes the pipe when it has read enough. That is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? ExitCode.OK : reportFailure(error));
});

const program = new Command('polywire')
  .description('Exact, fast and safe conversion between JSON, MessagePack, Ruby Marshal and more')
  .version(version)
  .addHelpText('after', EXAMPLES)
  .showHelpAfterError('Add --help for the valid flags.')
  .exitOverride();
addConvertCommand(program);
addInspectCommand(program);
addFormatsCommand(program);
addServeCommand(program);

try {
  const [first] = process.argv.slice(2);
  if (first?.includes('.') && existsSync(first))
    throw usageError(`A subcommand comes first: polywire convert ${first}`);
  await program.parseAsync(normalizeBooleanFlags(process.argv));
} catch (error) {
  // Commander has printed its own message.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? ExitCode.OK : ExitCode.USAGE;
  else process.exitCode = reportFailure(error);
}
