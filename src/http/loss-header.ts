import { addLosses, formatLosses, type Losses, type LossName } from '../../codecs/index.js';

/**
 * Returns the `Polywire-Loss` header for the losses of the body and the reply together. It is empty if there are none.
 */
export function lossHeader(bodyLosses: Losses | undefined, replyLosses: Losses | undefined): string {
  if (bodyLosses === undefined) return replyLosses === undefined ? '' : formatLosses(replyLosses);
  return formatLosses(addLosses(bodyLosses, replyLosses ?? {}));
}

/** Reads a `Polywire-Loss`. Names that this version does not know are kept. */
export function parseLosses(header = ''): Losses {
  const losses: Losses = Object.create(null);
  for (const entry of header.split(',')) {
    const [, name, count] = /^([a-z\d-]+)=(\d{1,15})$/.exec(entry.trim()) ?? [];
    if (name !== undefined) losses[name as LossName] = (losses[name as LossName] ?? 0) + Number(count);
  }
  return losses;
}
