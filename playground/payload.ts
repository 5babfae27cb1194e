export type Encoding = 'text' | 'hex' | 'base64';

/** The user's input: typed text, or a file. */
export type Payload =
  { readonly text: string; readonly encoding: Encoding } | { readonly file: File; readonly encoding: Encoding };

/** Guesses how the text is encoded. Digits alone are taken as a JSON number, and a lower-case word as text. */
export function guessEncoding(text: string): Encoding {
  const start = text.slice(0, 4096).trim();
  if (/^(0x)?[\da-f\s]+$/i.test(start) && !/^(0|[1-9]\d*)$/.test(start)) return 'hex';
  return /^[\w+/=%\r\n-]{4,}$/.test(start) && /[A-Z]/.test(start) ? 'base64' : 'text';
}

export function bodyOf(payload: Payload): Blob {
  return 'file' in payload ? payload.file : new Blob([payload.text]);
}

/** Returns the bytes that offsets refer to, for the hex view. The server has already validated the hex or base64. */
export async function bytesOf(payload: Payload): Promise<Uint8Array> {
  const body = bodyOf(payload);
  if (payload.encoding === 'text') return new Uint8Array(await body.arrayBuffer());
  const text = await body.text();
  if (payload.encoding === 'hex') {
    return Uint8Array.from(text.replace(/0x|[^\da-f]/gi, '').match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  }
  const digits = decodeURIComponent(text)
    .replaceAll('-', '+')
    .replaceAll('_', '/')
    .replace(/[^\w+/]/g, '');
  return Uint8Array.from(atob(digits), (character) => character.charCodeAt(0));
}
