// Formats an inspection for the terminal: an annotated hex dump, then the statistics.

import { formatLosses, type InspectedNode, type Inspection, type Statistics } from '../../codecs/index.js';
import type { Problem } from '../http/errors.js';
import { columns, type Paint, printable } from './terminal.js';

const ROW_BYTES = 12;
const HEX_WIDTH = ROW_BYTES * 3;
const MAX_INDENT = 20;

class HexDump {
  readonly lines: string[] = [];
  /** Bytes before this offset are shown already. */
  private shownTo = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private valuesLeft: number,
    private readonly paint: Paint,
  ) {}

  /** The tree is at most a few hundred levels deep, so this may recurse. */
  node(node: InspectedNode, level: number, role = ''): void {
    const { paint } = this;
    const first = node.children?.[0];
    const end = node.offset + node.length;
    if (node.key !== undefined) this.node(node.key, level, 'key ');
    const size = (node.children?.length ?? 0) + (node.omitted ?? 0);
    const count = node.kind === 'array' || node.kind === 'map' ? paint('dim', ` (${size})`) : '';
    const text =
      node.kind === 'string' ? JSON.stringify(node.value) : node.kind === node.value ? undefined : node.value;
    const value = text === undefined ? '' : ` ${paint(role === '' ? 'green' : 'yellow', printable(text))}`;
    const label = `${paint('dim', role)}${paint('cyan', node.kind)}${value}${count}${node.incomplete ? paint('red', ' incomplete') : ''}`;
    this.row(
      Math.max(node.offset, this.shownTo),
      first === undefined ? end : (first.key ?? first).offset,
      level + (node.key === undefined ? 0 : 1),
      label,
    );

    const inner = level + (node.key === undefined ? 1 : 2);
    let left = size;
    for (const child of node.children ?? []) {
      if (this.valuesLeft <= 0) break;
      this.valuesLeft--;
      left--;
      this.node(child, inner);
    }
    if (left > 0)
      this.row(this.shownTo, this.shownTo, inner, paint('dim', `… ${left} more (--all, or --select POINTER)`));
  }

  row(start: number, end: number, level: number, label: string): void {
    const fits = end - start <= ROW_BYTES;
    const shown = Buffer.from(this.bytes.subarray(start, fits ? Math.max(start, end) : start + ROW_BYTES - 1));
    const hex = shown.toString('hex').replace(/../g, '$& ') + (fits ? '' : '…');
    const indent = '  '.repeat(Math.min(level, MAX_INDENT));
    this.lines.push(`${this.paint('dim', String(start).padStart(8))}  ${hex.padEnd(HEX_WIDTH)} ${indent}${label}`);
    this.shownTo = Math.max(this.shownTo, end);
  }
}

function statisticsLines({ values, depth, counts, bytes, classes }: Statistics): string[] {
  const listed = (amounts: Record<string, number>): string =>
    Object.entries(amounts)
      .filter(([, amount]) => amount > 0)
      .sort(([, a], [, b]) => b - a)
      .map(([name, amount]) => `${name} ${amount}`)
      .join(', ');
  const rows = [
    ['Values', `${values}: ${listed(counts)}`],
    ['Depth', String(depth)],
    ['Bytes', listed(bytes)],
  ];
  return columns(classes.length === 0 ? rows : [...rows, ['Ruby classes', printable(classes.join(', '))]]);
}

export function describeInspection(
  inspection: Inspection<Problem>,
  bytes: Uint8Array,
  maxValues: number,
  paint: Paint,
): string[] {
  const { format, reason, compression, size, tree, statistics, formats, error } = inspection;
  const lines = [
    `${paint('bold', format ?? 'Unknown format')}, ${size} bytes${compression === undefined ? '' : ` inside ${compression}`}${reason === undefined ? '' : `: ${reason}`}`,
    '',
  ];
  const dump = new HexDump(bytes, maxValues, paint);
  if (tree !== undefined) dump.node(tree, 0);
  if (error !== undefined) dump.row(error.offset ?? 0, bytes.length, 0, paint('red', `✗ ${printable(error.detail)}`));
  const sizes = formats.map((other) =>
    'error' in other
      ? [other.format, '-', other.error.code]
      : [other.format, String(other.size), formatLosses(other.losses)],
  );
  return lines.concat(
    dump.lines,
    statistics === undefined ? [] : ['', ...statisticsLines(statistics)],
    sizes.length === 0 ? [] : ['', ...columns([['FORMAT', 'BYTES', 'LOSSES'], ...sizes])],
  );
}
