import type { Processes } from './processes.js';

export interface Scenario {
  /** How long each of its measurements takes, unless `--seconds` says otherwise. */
  seconds: number;
  onlyWhenNamed?: true;
  run(processes: Processes, seconds: number): Promise<void>;
}

export const FINDINGS = ['what', 'measured', 'target', ''];

export const formatMebibytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MiB`;
export const formatMilliseconds = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;

/** The cells for a figure that depends on the machine. */
export function target(text: string, isMet: boolean): string[] {
  return [text, isMet ? 'met' : 'MISSED'];
}

/** The cells for what must hold on any machine. A miss fails the run. */
export function requirement(text: string, isMet: boolean): string[] {
  if (!isMet) process.exitCode = 1;
  return [text, isMet ? 'met' : 'FAILED'];
}
