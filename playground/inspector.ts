import type { Inspection } from '../codecs/core/engine/inspect/types.js';
import type { Problem } from './api.js';
import { showSizes, showStatistics } from './charts.js';
import { byId, byteCount } from './dom.js';
import { HexView } from './hex-view.js';
import { TreeView } from './tree-view.js';

export type Report = Inspection<Problem>;

/** The cards that explain the input. */
export class Inspector {
  readonly cards = ['anatomy-card', 'sizes-card', 'statistics-card'].map((id) => byId(id));
  private readonly hex = new HexView(byId('hex'), (offset) => this.tree.selectAt(offset));
  private readonly tree: TreeView = new TreeView(byId('tree'), (node, fromTree) => this.hex.highlight(node, fromTree));

  constructor(private readonly onPickTarget: (format: string) => void) {}

  show(report: Report, bytes: Uint8Array, target: string): void {
    const { format = 'Unknown format', size, reason, compression } = report;
    const wrapping = compression === undefined ? '' : ` in ${compression}`;
    byId('anatomy-card').hidden = bytes.length === 0;
    byId('reason').textContent = `${format}${wrapping}, ${byteCount(size)}${reason ? `: ${reason}` : ''}`;
    this.tree.show(report.tree);
    this.hex.show(bytes, report.error?.offset);
    showSizes(report.formats, target, this.onPickTarget);
    showStatistics(report.statistics, size);
  }

  clear(): void {
    this.show({ size: 0, formats: [] }, new Uint8Array(), '');
  }
}
