import type { OptionInfo } from './api.js';
import { element } from './dom.js';

type Field = HTMLInputElement | HTMLSelectElement;

function fieldFor({ type, max }: OptionInfo): Field {
  if (type === 'choice') return element('select', '', new Option('default', ''));
  const field = element('input', '');
  if (type === 'boolean') return Object.assign(field, { type: 'checkbox' });
  if (type === 'integer') return Object.assign(field, { type: 'number', min: 0, max });
  const placeholder = type === 'list' ? 'one, another' : '';
  return Object.assign(field, { type: 'text', placeholder, spellcheck: false, autocapitalize: 'off' });
}

/** The form field of one option. Its value is that of the query parameter, and is empty if the option is not set. */
export class Control {
  /** What is hidden while the option does not apply. */
  readonly row: HTMLElement;
  readonly field: Field;

  /** The page may have a field for the option already. Otherwise the control makes one, with a row to put it in. */
  constructor(readonly option: OptionInfo) {
    const placed = document.querySelector<Field>(`[data-option="${option.name}"]`);
    this.field = placed ?? fieldFor(option);
    this.row = placed?.closest<HTMLElement>('.option, label') ?? this.newRow();
    this.offer(option.values);
  }

  get value(): string {
    const { field } = this;
    return field.type === 'checkbox' ? ((field as HTMLInputElement).checked ? 'true' : '') : field.value;
  }

  set value(value: string) {
    const { field } = this;
    if (field.type === 'checkbox') {
      (field as HTMLInputElement).checked = value !== '';
      return;
    }
    if (field instanceof HTMLSelectElement && !this.choices.some((choice) => choice.value === value))
      field.add(new Option(value));
    field.value = value;
  }

  /** Limits the choices to these, and to the one that is in force. */
  offer(values: readonly string[] | undefined): void {
    const { field, value } = this;
    if (values === undefined || !(field instanceof HTMLSelectElement)) return;
    const wanted = [...new Set(['', ...values, value])];
    // Replacing the choices would close a list that the user has open.
    if (String(wanted) === String(this.choices.map((choice) => choice.value))) return;
    field.replaceChildren(field.options[0], ...wanted.slice(1).map((one) => new Option(one)));
    field.value = value;
  }

  private get choices(): HTMLOptionElement[] {
    return [...(this.field as HTMLSelectElement).options];
  }

  private newRow(): HTMLElement {
    const { field, option } = this;
    const id = `option-${option.name}`;
    const label = Object.assign(element('label', '', option.name), { htmlFor: id });
    const description = Object.assign(element('p', 'quiet', option.description), { id: `${id}-description` });
    field.id = id;
    field.setAttribute('aria-describedby', description.id);
    return element('div', 'option', label, field, description);
  }
}
