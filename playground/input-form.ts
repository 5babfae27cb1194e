import type { Payload } from './api.js';
import { byId, byteCount } from './dom.js';

/** Whether `after` is `before` with a small change, and so probably still the same payload. */
function isEditOf(before: string, after: string): boolean {
  const shortest = Math.min(before.length, after.length);
  let start = 0;
  let end = 0;
  while (start < shortest && before[start] === after[start]) start++;
  while (start + end < shortest && before.at(-1 - end) === after.at(-1 - end)) end++;
  return (start + end) * 2 > before.length;
}

export interface InputListener {
  /** Other text has taken the place of the old, as by a paste over it. The text field's own event follows. */
  onReplace(): void;
  /** A file was opened, dropped or removed. */
  onFile(file: File | undefined): void;
}

/** The payload: a text field, or a file in its place. */
export class InputForm {
  private readonly text = byId<HTMLTextAreaElement>('text');
  private lastText = '';
  private file: File | undefined;

  constructor(private readonly listener: InputListener) {
    this.text.addEventListener('input', () => {
      if (!isEditOf(this.lastText, this.text.value)) listener.onReplace();
      this.lastText = this.text.value;
    });
    this.acceptFiles();
  }

  get payload(): Payload | undefined {
    return this.file ?? (this.text.value || undefined);
  }

  /** Shows this text, in place of any file. */
  setText(text: string): void {
    this.text.value = text;
    this.lastText = text;
    this.showFile(undefined);
  }

  clearText(): void {
    this.text.value = '';
    this.lastText = '';
  }

  private showFile(file: File | undefined): void {
    this.file = file;
    this.text.hidden = file !== undefined;
    byId('loaded-file').hidden = file === undefined;
    byId('file-name').textContent = file === undefined ? '' : `${file.name}, ${byteCount(file.size)}`;
  }

  private use(file: File | undefined): void {
    this.showFile(file);
    this.listener.onFile(file);
  }

  private acceptFiles(): void {
    const picker = byId<HTMLInputElement>('file');
    const useFirst = (files: FileList | null | undefined): void => {
      if (files?.[0] !== undefined) this.use(files[0]);
    };
    byId('choose-file').hidden = false;
    byId('choose-file').addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      useFirst(picker.files);
      picker.value = '';
    });
    byId('remove-file').addEventListener('click', () => {
      this.use(undefined);
      this.text.focus();
    });
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      document.addEventListener(type, (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        document.body.classList.toggle('dropping', type === 'dragover');
        if (type === 'drop') useFirst(event.dataTransfer.files);
      });
    }
  }
}
