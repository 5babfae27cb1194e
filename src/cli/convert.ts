import { existsSync, mkdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import type { Command } from 'commander';
import {
  asBuffer,
  createEngine,
  type Engine,
  type Format,
  formatLosses,
  hasSeveralRecords,
  isSequence,
  type Losses,
  OPTIONS,
  REGISTRY,
  type ResolvedOptions,
  SequenceConverter,
  SequenceTransform,
  splitFileName,
  toUtf8,
} from '../../codecs/index.js';
import { EXIT_CODES, reportFailure, usageError } from './exit.js';
import {
  type Chunks,
  lookAhead,
  openInput,
  readInput,
  STANDARD_STREAM,
  writeAtomically,
  writeStandardOutput,
} from './files.js';
import { outputNameWarning, severalFilesError } from './mistakes.js';
import { addOptionFlags, formatOfFile, type OptionFlags, optionsFrom } from './option-flags.js';
import { printable, showProgress } from './terminal.js';

interface ConvertFlags extends OptionFlags {
  to?: string;
  out?: string;
  outDir?: string;
  quiet?: boolean;
}

/** What all files of one command have in common. */
interface Plan {
  readonly engine: Engine;
  readonly from: Format | undefined;
  readonly to: Format;
  readonly options: ResolvedOptions;
  warn(text: string): void;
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
  pbpaste | polywire convert --input auto --pretty
  polywire convert dump.msgpack.zst -o dump.json.gz
  polywire convert Data/*.rvdata2 --to json --out-dir json/
  polywire convert events.ndjson --to msgpack --sequence -o events.msgpack
${EXIT_CODES}`;

const WHOLE_DOCUMENT_OPTIONS = OPTIONS.where(({ inStreams }) => inStreams === 'refused');
const LINE_END = Buffer.from('\n');

function isFolder(path: string): boolean {
  return /[\\/]$/.test(path) || (existsSync(path) && statSync(path).isDirectory());
}

function tasksIntoFolder({ engine, to, options }: Plan, files: readonly string[], folder: string): Task[] {
  if (files.length === 0 || files.includes(STANDARD_STREAM))
    throw usageError('Converting into a folder needs named files');
  const taken = new Map(files.map((file) => [resolve(file), `replace the input ${file}`]));
  const extension = to.extensions[0] + (options.compress === undefined ? '' : '.gz');
  const tasks = files.map((file) => {
    const { name } = splitFileName(basename(file));
    const known = engine.registry.byFileName(name)?.extensions.find((ending) => name.toLowerCase().endsWith(ending));
    const out = join(folder, name.slice(0, name.length - (known ?? extname(name)).length) + extension);
    const clash = taken.get(resolve(out));
    if (clash !== undefined) throw usageError(`The result for ${file} would ${clash}`);
    taken.set(resolve(out), `have the same name as that for ${file}`);
    return { file, out };
  });
  mkdirSync(folder, { recursive: true });
  return tasks;
}

/** Converting typed-json as plain JSON succeeds, and turns every symbol and object into a map of its tags. */
function warnOfLookalike({ engine, options, warn }: Plan, source: Format, bytes: Uint8Array): void {
  const lookalike = engine.registry.formats.find(
    ({ bases, showsInBase }) => bases?.includes(source.name) && showsInBase?.(asBuffer(toUtf8(bytes, options.charset))),
  )?.name;
  if (lookalike !== undefined)
    warn(
      `the input looks like ${lookalike}, but is read as ${source.name}. Add --from ${lookalike}, or --from ${source.name} if that is right`,
    );
}

/** JSON ends with a line end, as other commands print it. On a terminal everything does, to keep the prompt apart. */
function needsLineEnd({ engine: { registry }, to, options }: Plan, bytes: Buffer): boolean {
  const isJson = to === registry.json || (to.text === true && to.bases?.includes(registry.json.name) === true);
  const isBare = options.output === undefined && options.compress === undefined;
  return (process.stdout.isTTY || (isJson && isBare)) && bytes.length > 0 && bytes.at(-1) !== LINE_END[0];
}

/** Returns a converter if the input is to be streamed, and the input to read from now on. */
async function converterFor(
  { engine, to, options }: Plan,
  from: Format | undefined,
  input: Readable,
): Promise<[SequenceConverter | undefined, Readable]> {
  if (from === undefined || !isSequence(to, options) || WHOLE_DOCUMENT_OPTIONS.firstSetIn(options) !== undefined)
    return [undefined, input];
  if (isSequence(from, options)) return [new SequenceConverter(engine, from, to, options), input];
  if (!options.sequence || from.sourceSequence === undefined) return [undefined, input];
  const converter = new SequenceConverter(engine, from, to, options);
  const [isStream, whole] = await lookAhead(input, options.limits, (start) => hasSeveralRecords(converter, start));
  return [isStream ? converter : undefined, whole];
}

async function convertStream(
  converter: SequenceConverter,
  input: Readable,
  write: (chunks: Chunks) => Promise<void>,
): Promise<Losses> {
  const { engine, options } = converter;
  const from = engine.registry.get(converter.from.name);
  // If the first record fails, the input may be in another format than its name says.
  const start: Buffer[] = [];
  let length = 0;
  const stream = new SequenceTransform(converter, (error) =>
    converter.records > 0 ? error : engine.explain(error, Buffer.concat(start), from, options),
  );
  input.on('data', (chunk: Buffer) => {
    length += chunk.length;
    if (converter.records === 0 && length <= options.limits.maxBody) start.push(chunk);
  });
  input.on('error', (error) => stream.destroy(error));
  // `write` reports the error, but may start reading only after it was emitted, so it needs a listener until then.
  stream.on('error', () => {});
  await write(input.pipe(stream));
  return stream.losses;
}

async function convertOne(plan: Plan, { file, out }: Task): Promise<Losses> {
  const { engine, to, options } = plan;
  const write = (chunks: Chunks): Promise<void> =>
    out === undefined ? writeStandardOutput(chunks) : writeAtomically(out, chunks);
  const named = plan.from ?? formatOfFile(engine, file);
  const source = openInput(file);
  const [converter, input] = await converterFor(plan, named, source);
  if (converter !== undefined) return convertStream(converter, input, write).finally(() => source.destroy());
  let opened: [Format, Uint8Array] | undefined;
  const { bytes, losses } = engine.openAndConvert(
    await readInput(input, options.limits),
    named,
    to,
    options,
    undefined,
    (...source) => (opened = source),
  );
  if (plan.from === undefined && opened !== undefined) warnOfLookalike(plan, ...opened);
  await write(out === undefined && needsLineEnd(plan, bytes) ? [bytes, LINE_END] : [bytes]);
  return losses;
}

/** `outFile` is undefined for standard output and for a folder. */
function planFor(flags: ConvertFlags, outFile: string | undefined): Plan {
  const engine = createEngine(optionsFrom(flags));
  const { registry, defaults } = engine;
  const warn = (text: string): void => {
    if (!flags.quiet) process.stderr.write(`polywire: warning: ${printable(text)}\n`);
  };
  const from = flags.from === undefined ? undefined : registry.getTyped(flags.from, '--from');
  const to =
    flags.to === undefined ? (formatOfFile(engine, outFile) ?? registry.json) : registry.getTyped(flags.to, '--to');
  const warning = outFile && outputNameWarning(outFile, flags.to !== undefined, registry);
  if (warning) warn(warning);
  const compresses = defaults.output === undefined && splitFileName(outFile ?? '').compression?.name === 'gzip';
  return { engine, from, to, options: compresses ? engine.resolve({ compress: 'gzip' }) : defaults, warn };
}

function rejectBinaryOnTerminal({ to, options }: Plan): void {
  if (!process.stdout.isTTY || options.output !== undefined || (to.text && options.compress === undefined)) return;
  const fault = `${options.compress ?? to.name} is binary and would garble the terminal`;
  throw usageError(`${fault}. Add -o FILE, --output hex or --output base64, or pipe it`);
}

async function convertFiles(files: readonly string[], flags: ConvertFlags): Promise<void> {
  const out = flags.out === STANDARD_STREAM ? undefined : flags.out;
  if (out !== undefined && flags.outDir !== undefined) throw usageError('Give either --out or --out-dir');
  const folder = flags.outDir ?? (out !== undefined && (files.length > 1 || isFolder(out)) ? out : undefined);
  if (files.length > 1 && folder === undefined) throw severalFilesError(files, REGISTRY);
  const plan = planFor(flags, folder === undefined ? out : undefined);
  if (folder === undefined && out === undefined) rejectBinaryOnTerminal(plan);

  const tasks = folder === undefined ? [{ file: files[0], out }] : tasksIntoFolder(plan, files, folder);
  const progress = folder === undefined || flags.quiet ? (): void => {} : showProgress;
  let converted = 0;
  for (const [index, task] of tasks.entries()) {
    progress(`${index + 1}/${tasks.length} ${task.file}`);
    const subject = folder === undefined ? '' : `${printable(task.file ?? '')}: `;
    const warn = (text: string): void => {
      progress('');
      plan.warn(subject + text);
    };
    try {
      const losses = formatLosses(await convertOne({ ...plan, warn }, task).finally(() => progress('')));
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
    .option('-q, --quiet', 'Do not report losses, warnings or progress')
    .addHelpText('after', EXAMPLES)
    .action(convertFiles);
  addOptionFlags(command);
}
