import { existsSync, mkdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import {
  createEngine,
  type Engine,
  type Format,
  formatLosses,
  isSequence,
  type Losses,
  OPTIONS,
  SequenceConverter,
  SequenceTransform,
} from '../../codecs/index.js';
import { EXIT_CODES, reportFailure, usageError } from './exit.js';
import { type Chunks, openInput, readInput, STANDARD_STREAM, writeAtomically, writeStandardOutput } from './files.js';
import { addOptionFlags, type OptionFlags, optionsFrom, sourceFormat } from './option-flags.js';
import { printable, showProgress } from './terminal.js';

interface ConvertFlags extends OptionFlags {
  to?: string;
  out?: string;
  outDir?: string;
  quiet?: boolean;
}

interface Task {
  readonly file: string | undefined;
  /** Undefined for standard output. */
  readonly out: string | undefined;
}

const EXAMPLES = `
Examples:
  polywire convert Map001.rvdata2 --to typed-json --pretty -o Map001.typed.json
  polywire convert Map001.typed.json -o Map001.rvdata2
  echo BAh7BjoHaWRpBg== | polywire convert --input base64 --to json
  polywire convert Data/*.rvdata2 --to json --out-dir json/
  polywire convert events.ndjson --to msgpack --sequence -o events.msgpack
${EXIT_CODES}`;

/** A stream would refuse these options, or apply them to each record and not to the whole input. */
const WHOLE_DOCUMENT_OPTIONS = OPTIONS.where(({ inStreams }) => inStreams === 'refused' || inStreams === 'per-record');

function isFolder(path: string): boolean {
  return /[\\/]$/.test(path) || (existsSync(path) && statSync(path).isDirectory());
}

function tasksIntoFolder(engine: Engine, files: readonly string[], folder: string, to: Format): Task[] {
  if (files.length === 0 || files.includes(STANDARD_STREAM))
    throw usageError('Converting into a folder needs named files');
  const taken = new Map(files.map((file) => [resolve(file), `replace the input ${file}`]));
  const tasks = files.map((file) => {
    const name = basename(file);
    const known = engine.registry
      .byFileName(name)
      ?.extensions.find((extension) => name.toLowerCase().endsWith(extension));
    const out = join(folder, name.slice(0, name.length - (known ?? extname(name)).length) + to.extensions[0]);
    const clash = taken.get(resolve(out));
    if (clash !== undefined) throw usageError(`The result for ${file} would ${clash}`);
    taken.set(resolve(out), `have the same name as that for ${file}`);
    return { file, out };
  });
  mkdirSync(folder, { recursive: true });
  return tasks;
}

async function convertOne(
  engine: Engine,
  { file, out }: Task,
  fromName: string | undefined,
  to: Format,
): Promise<Losses> {
  const options = engine.defaults;
  const write = (chunks: Chunks): Promise<void> =>
    out === undefined ? writeStandardOutput(chunks) : writeAtomically(out, chunks);
  const named = sourceFormat(engine, fromName, file);
  const needsWhole = WHOLE_DOCUMENT_OPTIONS.firstSetIn(options) !== undefined;
  if (named !== undefined && !needsWhole && isSequence(named, options) && isSequence(to, options)) {
    const stream = new SequenceTransform(new SequenceConverter(engine, named, to, options));
    const input = openInput(file).on('error', (error) => stream.destroy(error));
    // `write` reports the error, but may start reading only after it was emitted, so it needs a listener until then.
    stream.on('error', () => input.destroy());
    await write(input.pipe(stream));
    return stream.losses;
  }
  const bytes = await readInput(file, options.limits);
  const result = engine.transcode(bytes, named ?? engine.detect(bytes, options), to, options);
  const needsLineEnd = out === undefined && process.stdout.isTTY && result.bytes.at(-1) !== '\n'.charCodeAt(0);
  await write(needsLineEnd ? [result.bytes, Buffer.from('\n')] : [result.bytes]);
  return result.losses;
}

async function convertFiles(files: readonly string[], flags: ConvertFlags): Promise<void> {
  const engine = createEngine(optionsFrom(flags));
  const out = flags.out === STANDARD_STREAM ? undefined : flags.out;
  if (out !== undefined && flags.outDir !== undefined) throw usageError('Give either --out or --out-dir');
  const folder = flags.outDir ?? (out !== undefined && (files.length > 1 || isFolder(out)) ? out : undefined);
  if (files.length > 1 && folder === undefined)
    throw usageError('Several files need a folder to go into: add --out-dir DIR');
  const implied = out === undefined || folder !== undefined ? undefined : engine.registry.byFileName(out);
  const to =
    flags.to === undefined && implied !== undefined ? implied : engine.registry.get(flags.to ?? 'json', '--to');
  if (flags.from !== undefined) engine.registry.get(flags.from, '--from');
  if (
    folder === undefined &&
    out === undefined &&
    process.stdout.isTTY &&
    !to.text &&
    engine.defaults.output === undefined
  ) {
    throw usageError(
      `${to.name} is binary and would garble the terminal. Add -o FILE, --output hex or --output base64, or pipe it`,
    );
  }

  const tasks = folder === undefined ? [{ file: files[0], out }] : tasksIntoFolder(engine, files, folder, to);
  const progress = folder === undefined || flags.quiet ? (): void => {} : showProgress;
  let converted = 0;
  for (const [index, task] of tasks.entries()) {
    progress(`${index + 1}/${tasks.length} ${task.file}`);
    try {
      const losses = formatLosses(await convertOne(engine, task, flags.from, to).finally(() => progress('')));
      const subject = folder === undefined ? '' : `${printable(task.file ?? '')}: `;
      if (losses !== '' && !flags.quiet) process.stderr.write(`polywire: ${subject}losses: ${losses}\n`);
      converted++;
    } catch (error) {
      const code = reportFailure(error, task.file);
      process.exitCode ??= code;
    }
  }
  progress(`Converted ${converted} of ${tasks.length} files`);
  if (progress === showProgress && process.stderr.isTTY) process.stderr.write('\n');
}

export function addConvertCommand(program: Command): void {
  const command = program
    .command('convert')
    .description('Convert files, or standard input, to another format')
    .argument('[files...]', 'The input; standard input if there is none')
    .option('-t, --to <format>', 'The target format (default: by the extension of --out, else json)')
    .option('-o, --out <file>', 'Write to this file, all or nothing (default: standard output)')
    .option('-d, --out-dir <folder>', 'Write each result into this folder, named after its input')
    .option('-q, --quiet', 'Do not report losses or progress')
    .addHelpText('after', EXAMPLES)
    .action(convertFiles);
  addOptionFlags(command);
}
