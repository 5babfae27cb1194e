// The messages between the primary and its worker processes.
import type { Snapshot } from '../metrics.js';

export type ToWorker =
  | { readonly type: 'stop'; readonly delay: number }
  /** Asks for the worker's own metrics. */
  | { readonly type: 'report' }
  /** Answers the oldest `gather`. */
  | { readonly type: 'gathered'; readonly snapshots: Snapshot[] };

export type ToPrimary =
  | { readonly type: 'listening'; readonly url: string }
  | { readonly type: 'cannot-start'; readonly reason: string }
  /** Asks for the metrics of all workers. */
  | { readonly type: 'gather' }
  | { readonly type: 'snapshot'; readonly snapshot: Snapshot };
