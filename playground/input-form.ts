import { byId, byteCount, element } from './dom.js';
import { type Encoding, guessEncoding, type Payload } from './payload.js';
import { SAMPLES, type Sample } from './samples.js';

const TYPING_PAUSE_MS = 250;

/** The controls that describe the input. */
export class InputForm {
  readonly from = byId<HTMLSelectElement>('from');
  private readonly text = byId<HTMLTextAreaElement>('text');
  private readonly encoding = byId<HTMLSelectElement>('encoding');
  private file: File | undefined;

  constructor(
    private readonly onChange: () => void,
    /** Returns the format for a file name's extension, or an empty string. */
    private readonly formatOfFile: (name: string) => string,
  ) {
    let timer = 0;
    this.text.addEventListener('input', () => {
      clearTimeout(timer);
      timer = setTimeout(onChange, TYPING_PAUSE_MS);
    });
    for (const select of [this.encoding, this.from]) select.addEventListener('change', onChange);
    for (const sample of SAMPLES) {
      byId('samples')
        .appendChild(element('button', '', sample.label))
        .addEventListener('click', () => this.useSample(sample));
    }
    this.acceptFiles();
  }

  get payload(): Payload | undefined {
    const chosen = this.encoding.value as Encoding | 'auto';
    const guess = this.file === undefined ? guessEncoding(this.text.value) : 'text';
    this.encoding.options[0].textContent =
      this.file === undefined && this.text.value !== '' ? `auto: ${guess}` : 'auto';
    const encoding = chosen === 'auto' ? guess : chosen;
    if (this.file !== undefined) return { file: this.file, encoding };
    return this.text.value === '' ? undefined : { text: this.text.value, encoding };
  }

  useSample({ text, from, to }: Sample): void {
    this.text.value = text;
    byId<HTMLSelectElement>('to').value = to;
    this.use(undefined, from);
  }

  private use(file: File | undefined, from: string): void {
    this.file = file;
    this.from.value = from;
    this.encoding.value = 'auto';
    this.text.hidden = file !== undefined;
    byId('loaded-file').hidden = file === undefined;
    byId('file-name').textContent = file === undefined ? '' : `${file.name}, ${byteCount(file.size)}`;
    this.onChange();
  }

  private acceptFiles(): void {
    const picker = byId<HTMLInputElement>('file');
    const useFirst = (files: FileList | null | undefined): void => {
      if (files?.[0] !== undefined) this.use(files[0], this.formatOfFile(files[0].name));
    };
    byId('choose-file').addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      useFirst(picker.files);
      picker.value = '';
    });
    byId('remove-file').addEventListener('click', () => {
      this.use(undefined, '');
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
