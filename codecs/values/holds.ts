import type { Holds } from '../lowering/holds.js';
import type { ResolvedOptions } from '../options.js';

export function valueHolds(_options: ResolvedOptions): Holds {
  return { features: 0 };
}
