import { copyOnClick } from './clipboard.js';
import { byId, byteCount, element } from './dom.js';

const SHOWN_TEXT_BYTES = 100_000;
const SHOWN_BINARY_BYTES = 4096;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export interface Result {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** `encoded` is base64 or hex, which is one long line. */
  readonly kind: 'text' | 'encoded' | 'binary';
  readonly fileName: string;
  /** The Polywire-Loss header. */
  readonly losses: string | null;
}

function hexOf(bytes: Uint8Array, separator: string): string {
  return Array.from(bytes, (byte) => HEX[byte]).join(separator);
}

function textOf(bytes: Uint8Array): string {
  // With `stream`, a character that the end of a preview cuts in two is left out.
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes, { stream: true });
}

export class ResultView {
  private readonly text = byId<HTMLTextAreaElement>('result');
  private readonly download = byId<HTMLAnchorElement>('download');
  private readonly copy = byId('copy-result');
  private result: Result | undefined;

  constructor() {
    // Copy takes the whole result, not only the part that is shown.
    copyOnClick(this.copy, () => {
      const { bytes, kind } = this.result as Result;
      return kind === 'binary' ? hexOf(bytes, '') : textOf(bytes);
    });
    const ignoreWhileBusy = (event: Event): void => {
      if (byId('result-card').ariaBusy !== 'true') return;
      event.preventDefault();
      event.stopPropagation();
    };
    byId('result-actions').addEventListener('click', ignoreWhileBusy, { capture: true });
  }

  clear(): void {
    URL.revokeObjectURL(this.download.href);
    this.result = undefined;
    this.text.value = '';
    for (const part of [this.download, this.copy, byId('problem')]) part.hidden = true;
    for (const id of ['losses', 'summary', 'problem']) byId(id).replaceChildren();
  }

  show(result: Result, lossMeanings: Readonly<Record<string, string>>): void {
    const { bytes, kind, fileName, losses } = result;
    const isBinary = kind === 'binary';
    const shown = bytes.subarray(0, isBinary ? SHOWN_BINARY_BYTES : SHOWN_TEXT_BYTES);
    this.clear();
    this.result = result;
    this.text.value = isBinary ? hexOf(shown, ' ') : textOf(shown);
    this.text.className = kind;
    const truncationNote = shown.length < bytes.length ? `; the first ${byteCount(shown.length)} are shown` : '';
    byId('summary').textContent = `${byteCount(bytes.length)}${isBinary ? ', shown as hex' : ''}${truncationNote}`;

    const items = (losses?.split(', ') ?? []).map((loss) => {
      const [name, count] = loss.split('=');
      return Object.assign(element('li', '', `${name} × ${count}`), { title: lossMeanings[name] ?? '' });
    });
    byId('losses').replaceChildren(...(items.length > 0 ? items : [element('li', 'none', '✓ Exact: no losses')]));
    const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
    Object.assign(this.download, { href, download: fileName, hidden: false });
    Object.assign(this.copy, { textContent: isBinary ? 'Copy as hex' : 'Copy', hidden: false });
  }
}
