import { byId, byteCount, element } from './dom.js';

const SHOWN_TEXT_BYTES = 100_000;
const SHOWN_BINARY_BYTES = 4096;

export interface Result {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly isText: boolean;
  readonly fileName: string;
  /** The Polywire-Loss header. */
  readonly losses: string | null;
}

function hexLines(bytes: Uint8Array): string {
  return Array.from(bytes, (byte, at) => byte.toString(16).padStart(2, '0') + (at % 16 === 15 ? '\n' : ' ')).join('');
}

export function clearResult(problem = ''): void {
  const download = byId<HTMLAnchorElement>('download');
  URL.revokeObjectURL(download.href);
  download.hidden = true;
  byId<HTMLTextAreaElement>('result').value = '';
  byId('losses').replaceChildren();
  byId('summary').textContent = '';
  byId('problem').textContent = problem;
  byId('problem').hidden = problem === '';
}

export function showResult({ bytes, isText, fileName, losses }: Result, meanings: Record<string, string>): void {
  clearResult();
  const shown = bytes.subarray(0, isText ? SHOWN_TEXT_BYTES : SHOWN_BINARY_BYTES);
  byId<HTMLTextAreaElement>('result').value = isText
    ? new TextDecoder().decode(shown, { stream: true })
    : hexLines(shown);
  const truncationNote = shown.length < bytes.length ? `; the first ${byteCount(shown.length)} are shown` : '';
  byId('summary').textContent = `${byteCount(bytes.length)}${isText ? '' : ', shown as hex'}${truncationNote}`;

  const items = (losses?.split(', ') ?? []).map((loss) => {
    const [name, count] = loss.split('=');
    return Object.assign(element('li', '', `${name} × ${count}`), { title: meanings[name] ?? '' });
  });
  byId('losses').replaceChildren(...(items.length > 0 ? items : [element('li', 'none', '✓ Exact: no losses')]));
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(byId('download'), { href, download: fileName, hidden: false });
}
