import { formatLosses, type Losses, type LossName } from '../../codecs/losses.js';

/** The `Polywire-Loss` of an exchange: what the body lost and what the reply lost, together. Empty if nothing. */
export function lossHeader(ofBody: Losses | undefined, ofReply: Losses | undefined): string {
  if (ofBody === undefined) return ofReply === undefined ? '' : formatLosses(ofReply);
  const sum = { ...ofBody };
  for (const name of Object.keys(ofReply ?? {}) as LossName[]) sum[name] = (sum[name] ?? 0) + (ofReply?.[name] ?? 0);
  return formatLosses(sum);
}
