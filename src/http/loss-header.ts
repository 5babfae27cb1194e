import { addLosses, formatLosses, type Losses, type LossName } from '../../codecs/index.js';

/** The `Polywire-Loss` of an exchange: what the body lost and what the reply lost, together. Empty if nothing. */
export function lossHeader(ofBody: Losses | undefined, ofReply: Losses | undefined): string {
  if (ofBody === undefined) return ofReply === undefined ? '' : formatLosses(ofReply);
  return formatLosses(addLosses(ofBody, ofReply ?? {}));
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
