import { isWhitespace } from '../json/tokens.js';
import { Char } from '../json/wire.js';

export function lineEnd(bytes: Buffer, start: number): number {
  const lineFeed = bytes.indexOf(Char.LINE_FEED, start);
  return lineFeed < 0 ? -1 : lineFeed + 1;
}

export function isBlank(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isWhitespace(bytes[at])) return false;
  return true;
}
