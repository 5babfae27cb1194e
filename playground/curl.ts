import type { Payload } from './payload.js';

const MAX_INLINE_TEXT_LENGTH = 8192;

function quoted(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A POSIX shell command that does what the page did. `outFile` is for a binary result. */
export function curlCommand(url: URL, payload: Payload, needsToken: boolean, outFile: string | undefined): string {
  const curl = `curl -sS -g ${quoted(url.href)}${needsToken ? ' -H "Authorization: Bearer $POLYWIRE_TOKEN"' : ''}`;
  const out = outFile === undefined ? '' : ` -o ${quoted(outFile)}`;
  if ('file' in payload) return `${curl}${out} --data-binary ${quoted(`@./${payload.file.name}`)}`;
  // Control characters would not survive a paste into a terminal.
  if (payload.text.length > MAX_INLINE_TEXT_LENGTH || /[^\P{Cc}\n]/u.test(payload.text)) {
    return `${curl}${out} --data-binary @input.txt  # save the input as input.txt first`;
  }
  // --data-binary would take text that starts with @ for the name of a file.
  return `${curl}${out} ${payload.text.startsWith('@') ? '--data-raw' : '--data-binary'} ${quoted(payload.text)}`;
}
