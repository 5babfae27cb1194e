import { byId } from './dom.js';

const CONFIRMATION_MS = 1500;

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that was served without HTTPS has no `navigator.clipboard`, but it may still answer a copy event.
    const fill = (event: ClipboardEvent): void => {
      event.preventDefault();
      event.clipboardData?.setData('text/plain', text);
    };
    document.addEventListener('copy', fill);
    const isCopied = document.execCommand('copy');
    document.removeEventListener('copy', fill);
    return isCopied;
  }
}

/** Makes a button copy some text, and say for a moment whether that worked. */
export function copyOnClick(button: HTMLElement, textOf: () => string): void {
  let timer = 0;
  button.addEventListener('click', async () => {
    const outcome = (await copy(textOf())) ? 'Copied' : 'Refused';
    button.dataset.outcome = outcome;
    byId('announcement').textContent = outcome;
    clearTimeout(timer);
    timer = setTimeout(() => {
      delete button.dataset.outcome;
      byId('announcement').textContent = '';
    }, CONFIRMATION_MS);
  });
}
