import { randomUUID } from 'node:crypto';

export function isBigIntError(error: unknown): boolean {
  return error instanceof TypeError && error.message.includes('BigInt');
}

/** `JSON.stringify`, except that a BigInt is written as its digits. It shows nothing else that JSON would hide. */
export function stringifyExact(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (!isBigIntError(error)) throw error;
  }
  // Node 20 lacks `JSON.rawJSON`. The marker is new each time, so no string in the value can imitate it.
  const marker = randomUUID();
  const text = JSON.stringify(value, (_key, member) => (typeof member === 'bigint' ? marker + member : member));
  const [start, ...rests] = text.split(`"${marker}`);
  return start + rests.map((rest) => rest.replace('"', '')).join('');
}
