// Prints coverage with one row for each folder. Vitest's own text report has a row for each of some 300 files.
import { dirname, relative, sep } from 'node:path';

const MEASURES = ['lines', 'branches', 'functions'];
/** `codecs/core/values/decode` counts as part of `codecs/core/values`. */
const FOLDER_DEPTH = 3;

function percentage(summaries, measure) {
  const sum = (field) => summaries.reduce((total, summary) => total + summary[measure][field], 0);
  return sum('total') === 0 ? '-' : `${((100 * sum('covered')) / sum('total')).toFixed(1)}%`;
}

export class CoverageReporter {
  onInit(vitest) {
    this.vitest = vitest;
  }

  onCoverage(coverage) {
    const folders = new Map();
    for (const file of coverage.files().sort()) {
      const folder = dirname(relative(this.vitest.config.root, file)).split(sep).slice(0, FOLDER_DEPTH).join('/');
      folders.set(folder, [...(folders.get(folder) ?? []), coverage.fileCoverageFor(file).toSummary()]);
    }
    this.rows = [...folders, ['all', [...folders.values()].flat()]].map(([folder, summaries]) => [
      folder,
      ...MEASURES.map((measure) => percentage(summaries, measure)),
    ]);
  }

  onTestRunEnd() {
    if (this.rows === undefined) return;
    for (const [folder, ...cells] of [['Coverage', ...MEASURES], ...this.rows]) {
      this.vitest.logger.log(folder.padEnd(32) + cells.map((cell) => cell.padStart(11)).join(''));
    }
  }
}
