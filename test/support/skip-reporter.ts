// Vitest only counts skipped tests. This reporter says why they were skipped: see `needs` in needs.ts.

export class SkipReporter {
  onInit(vitest) {
    this.vitest = vitest;
  }

  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      // A name filter skips tests too, and so does a failed hook.
      const fallback = this.vitest.config.testNamePattern || !module.ok() ? undefined : 'no reason was given';
      for (const test of module.children.allTests('skipped')) {
        const reason = test.meta().skipReason ?? test.result().note ?? fallback;
        const line = `in ${module.relativeModuleId}: ${reason}`;
        if (reason !== undefined) counts.set(line, (counts.get(line) ?? 0) + 1);
      }
    }
    for (const line of [...counts.keys()].sort()) this.vitest.logger.log(`Skipped ${counts.get(line)} ${line}`);
  }
}
