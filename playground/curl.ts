import type { Call, Payload } from './api.js';

const MAX_INLINE_TEXT_LENGTH = 8192;

function quoted(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

function bodyFlag(payload: Payload): string {
  if (payload instanceof File) return `--data-binary ${quoted(`@./${payload.name}`)}`;
  // Control characters would not survive a paste into a terminal.
  if (payload.length > MAX_INLINE_TEXT_LENGTH || /[^\P{Cc}\n]/u.test(payload)) {
    return '--data-binary @input.txt  # save the input as input.txt first';
  }
  // --data-binary would take text that starts with @ for the name of a file.
  return `${payload.startsWith('@') ? '--data-raw' : '--data-binary'} ${quoted(payload)}`;
}

/** A POSIX shell command that does what the page did. `outFile` is for a binary result. */
export function curlCommand({ url, token, payload = '', schema }: Call, outFile: string | undefined): string {
  const words = [
    `curl -sS -g ${quoted(url.href)}`,
    token !== '' && '-H "Authorization: Bearer $POLYWIRE_TOKEN"',
    schema !== undefined && `-H ${quoted(`Polywire-Schema: ${schema}`)}`,
    outFile !== undefined && `-o ${quoted(outFile)}`,
    bodyFlag(payload),
  ];
  return words.filter(Boolean).join(' ');
}
