import type { Inspection } from '../codecs/core/engine/inspect/types.js';
import { withAdvice } from './advice.js';
import { ApiError, call, type FormatInfo, type Problem, urlOf } from './api.js';
import { markTarget, showSizes, showStatistics } from './charts.js';
import { curlCommand } from './curl.js';
import { byId, byteCount } from './dom.js';
import { HexView } from './hex-view.js';
import { InputForm } from './input-form.js';
import { bodyOf, bytesOf, type Payload } from './payload.js';
import { clearResult, showResult } from './result-view.js';
import { SAMPLES } from './samples.js';
import { TreeView } from './tree-view.js';

const to = byId<HTMLSelectElement>('to');
const schema = byId<HTMLSelectElement>('schema');
const token = byId<HTMLInputElement>('token');
const command = byId<HTMLTextAreaElement>('command');
const hex = new HexView(byId('hex'), (offset) => tree.selectAt(offset));
const tree: TreeView = new TreeView(byId('tree'), (node, fromTree) => hex.highlight(node, fromTree));
const form = new InputForm(refresh, formatOfFile);

let formats: readonly FormatInfo[] = [];
let optionNames: readonly string[] = [];
let lossMeanings: Record<string, string> = {};
/** Each new request cancels the one before it, so that a slow answer never replaces a newer one. */
let converting = new AbortController();
let inspecting = new AbortController();

function formatOfFile(name: string): string {
  const lengthOf = ({ extensions }: FormatInfo): number =>
    extensions.find((ending) => name.toLowerCase().endsWith(ending))?.length ?? 0;
  return formats.filter(lengthOf).sort((a, b) => lengthOf(b) - lengthOf(a))[0]?.name ?? '';
}

function sourceQuery({ encoding }: Payload): Record<string, string> {
  return { from: form.from.value, input: encoding === 'text' ? '' : encoding, schema: schema.value };
}

function showFailure(error: unknown): void {
  if (error instanceof ApiError && error.problem.status === 401) byId('token-field').hidden = false;
  if (error instanceof ApiError) clearResult(withAdvice(error.message, error.problem.advice ?? [], optionNames));
  else clearResult(`The request failed: ${(error as Error).message}`);
}

async function convert(): Promise<void> {
  converting.abort();
  converting = new AbortController();
  const { signal } = converting;
  const { payload } = form;
  const target = formats.find(({ name }) => name === to.value);
  byId('curl-card').hidden = payload === undefined || target === undefined;
  byId('result-card').ariaBusy = String(!byId('curl-card').hidden);
  if (target === undefined) return;
  if (payload === undefined) return clearResult();

  const flag = (id: string): string => (byId<HTMLInputElement>(id).checked ? 'true' : '');
  const url = urlOf('convert', {
    to: target.name,
    ...sourceQuery(payload),
    pretty: target.text ? flag('pretty') : '',
    strict: flag('strict'),
  });
  const fileName = `converted${target.extensions[0] ?? ''}`;
  command.value = curlCommand(url, payload, token.value !== '', target.text ? undefined : fileName);
  markTarget(target.name);
  try {
    const response = await call(url, token.value, bodyOf(payload), signal);
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (!signal.aborted)
      showResult({ bytes, isText: target.text, fileName, losses: response.headers.get('polywire-loss') }, lossMeanings);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
  if (!signal.aborted) byId('result-card').ariaBusy = 'false';
}

function pickTarget(format: string): void {
  to.value = format;
  void convert();
}

async function inspect(): Promise<void> {
  inspecting.abort();
  inspecting = new AbortController();
  const { signal } = inspecting;
  const { payload } = form;
  let report: Inspection<Problem> = { size: 0, formats: [] };
  let bytes: Uint8Array = new Uint8Array();
  try {
    if (payload !== undefined) {
      report = await (await call(urlOf('inspect', sourceQuery(payload)), token.value, bodyOf(payload), signal)).json();
      bytes = await bytesOf(payload);
    }
  } catch {
    // The conversion request for the same input displays the error.
  }
  if (signal.aborted) return;
  byId('anatomy-card').hidden = bytes.length === 0;
  byId('reason').textContent =
    `${report.format ?? 'Unknown format'}, ${byteCount(report.size)}${report.reason ? `: ${report.reason}` : ''}`;
  tree.show(report.tree);
  hex.show(bytes, report.error?.offset);
  showSizes(report.formats, to.value, pickTarget);
  showStatistics(report.statistics, report.size);
}

function refresh(): void {
  void convert();
  void inspect();
}

async function start(): Promise<void> {
  const get = async (path: string) => (await call(urlOf(path), token.value)).json();
  try {
    const [catalogue, loaded, meanings] = await Promise.all([
      get('formats'),
      get('schemas'),
      get('playground/losses.json'),
    ]);
    if (formats.length > 0) return;
    formats = catalogue.formats;
    optionNames = catalogue.options.map(({ name }: { name: string }) => name);
    lossMeanings = meanings;
    for (const { name } of formats) for (const select of [form.from, to]) select.add(new Option(name));
    for (const { name } of loaded.schemas as { name: string }[]) schema.add(new Option(name));
    byId('schema-field').hidden = schema.length === 1;
    if (form.payload === undefined) form.useSample(SAMPLES[0]);
    else refresh();
  } catch (error) {
    showFailure(error);
  }
}

for (const id of ['to', 'pretty', 'strict']) byId(id).addEventListener('change', convert);
schema.addEventListener('change', refresh);
token.addEventListener('change', () => (formats.length === 0 ? start() : refresh()));
byId('copy').addEventListener('click', async () => {
  // Without HTTPS there is no clipboard, and the selection is left for the user to copy.
  command.select();
  await navigator.clipboard?.writeText(command.value);
});
await start();
