// Everything that the user can set, and how the controls affect each other.
import type { Catalog, FormatInfo, OptionInfo, Payload, Query } from './api.js';
import type { Control } from './control.js';
import { button, byId } from './dom.js';
import { InputForm } from './input-form.js';
import { OptionsPanel } from './options-panel.js';
import type { Remedies } from './problem-view.js';
import { SAMPLES, type Sample } from './samples.js';
import { SchemaField } from './schema-field.js';

function formatOfFile({ name }: File, formats: readonly FormatInfo[]): FormatInfo | undefined {
  const innerName = name.toLowerCase().replace(/\.(gz|zst)$/, '');
  const lengthOf = ({ extensions }: FormatInfo): number =>
    extensions.find((ending) => innerName.endsWith(ending))?.length ?? 0;
  return formats.filter(lengthOf).sort((a, b) => lengthOf(b) - lengthOf(a))[0];
}

export class Form implements Remedies {
  readonly schema: SchemaField;
  private readonly from = byId<HTMLSelectElement>('from');
  private readonly to = byId<HTMLSelectElement>('to');
  private readonly input: InputForm;
  private readonly options: OptionsPanel;
  private detected: FormatInfo | undefined;
  /** The sample in the text field. What it has set goes when it goes, unless the user has changed that since. */
  private sample: Sample | undefined;

  /** `onChange` is told whether the user is typing, so that more changes are likely to follow. */
  constructor(
    private readonly catalog: Catalog,
    private readonly onChange: (isTyping: boolean) => void,
  ) {
    for (const { name } of catalog.formats) for (const select of [this.from, this.to]) select.add(new Option(name));
    this.schema = new SchemaField(catalog);
    this.options = new OptionsPanel(catalog);
    this.input = new InputForm({ onReplace: () => this.leaveSample(), onFile: (file) => this.useFile(file) });
    this.encoding.value = 'auto';
    byId('samples').append(...SAMPLES.map((sample) => button(sample.label, () => this.useSample(sample))));
    byId('reset-options').addEventListener('click', () => {
      this.options.reset();
      byId('options-summary').focus();
      this.changed();
    });
    document.addEventListener('input', ({ target }) => this.onInput(target as HTMLInputElement));
  }

  get payload(): Payload | undefined {
    return this.input.payload;
  }

  /** The format that was named, or else the one that was detected. */
  get source(): FormatInfo | undefined {
    return this.format(this.from.value) ?? this.detected;
  }

  get target(): FormatInfo {
    return this.format(this.to.value) as FormatInfo;
  }

  /** The source format, and those of the options for which `takes` returns true. */
  query(takes?: (option: OptionInfo) => boolean): Query {
    return { from: this.from.value, ...this.options.query(takes), schema: this.schema.name };
  }

  start(): void {
    if (this.payload === undefined) this.useSample(SAMPLES[0]);
    else this.changed();
  }

  /** Takes the format that the server found for the input. */
  setDetected(name: string | undefined): void {
    this.detected = this.from.value === '' ? this.format(name) : undefined;
    this.show();
  }

  setTarget(name: string): void {
    this.to.value = name;
    this.formatChanged();
  }

  setSource(name: string | undefined): void {
    this.from.focus();
    if (name === undefined) return;
    this.from.value = name;
    this.formatChanged();
  }

  optionName(option: string): string | undefined {
    return this.options.control(option)?.option.name;
  }

  setOption(name: string, value: string | undefined): void {
    const control = this.options.control(name) as Control;
    this.options.reveal(control);
    if (value === undefined) {
      if (name === 'schema') this.schema.reveal();
      return;
    }
    // Advice adds to a list: allowing one class must not refuse the one that was allowed before it.
    const isAddition = control.option.type === 'list' && control.value !== '' && value !== '';
    control.value = isAddition ? `${control.value}, ${value}` : value;
    this.changed();
  }

  private get encoding(): Control {
    return this.options.control('input') as Control;
  }

  private format(name: string | undefined): FormatInfo | undefined {
    return this.catalog.formats.find((format) => format.name === name);
  }

  private onInput(field: HTMLInputElement | HTMLSelectElement): void {
    if (field.type === 'file' || field.type === 'password') return;
    if (field === this.from || field === this.to) this.formatChanged();
    else this.changed(field.type !== 'checkbox' && !(field instanceof HTMLSelectElement));
  }

  private useSample(sample: Sample): void {
    this.input.setText(sample.text);
    this.options.reset();
    this.schema.paste(sample.schema);
    this.sample = sample;
    this.to.value = sample.to;
    this.useSource(sample.from, 'auto');
  }

  private leaveSample(): void {
    const { sample } = this;
    this.sample = undefined;
    if (sample?.schema !== undefined) this.schema.discard(sample.schema);
    if (sample?.from === this.from.value) this.from.value = '';
  }

  private useFile(file: File | undefined): void {
    if (this.sample !== undefined) this.input.clearText();
    this.leaveSample();
    this.useSource(file && formatOfFile(file, this.catalog.formats)?.name, file === undefined ? 'auto' : '');
  }

  private useSource(format: string | undefined, encoding: string): void {
    this.from.value = format ?? '';
    this.encoding.value = encoding;
    this.formatChanged();
  }

  private formatChanged(): void {
    this.options.dropUnless(this.source, this.target);
    this.changed();
  }

  private changed(isTyping = false): void {
    this.show();
    this.onChange(isTyping);
  }

  private show(): void {
    const isDetected = this.from.value === '' && this.detected !== undefined;
    this.from.options[0].text = isDetected ? `detect: ${this.detected?.name}` : 'detect';
    this.options.show(this.source, this.target);
    this.schema.show();
  }
}
