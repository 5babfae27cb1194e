// The controls of the options. The server says which options there are, and which of them apply to each format.
import type { ApplyingOption, Catalog, FormatInfo, OptionInfo, Query } from './api.js';
import { Control } from './control.js';
import { byId } from './dom.js';

/** What the page starts with, where that differs from the server's defaults. */
const INITIAL: Query = { pretty: 'true' };
const GROUPS = { input: 'read-options', read: 'read-options', both: 'shared-options', write: 'write-options' };
const WIDE = matchMedia('(min-width: 56.01rem)');

/** Advice uses the library's names, so `allowClass` must find `allow-class`. */
function folded(name: string): string {
  return name.replaceAll('-', '').toLowerCase();
}

/** Every option that is sent has a visible control, so nothing acts on a conversion unseen. */
export class OptionsPanel {
  private readonly card = byId<HTMLDetailsElement>('options-card');
  private readonly controls: readonly Control[];
  /** The options that apply to an input whose format is not known. */
  private readonly ofAnySource: readonly ApplyingOption[];
  private applying: readonly ApplyingOption[] = [];

  constructor({ formats, options }: Catalog) {
    this.controls = options.map((option) => new Control(option));
    // Switches come first in each group, so that fields of one kind line up.
    const isSwitch = ({ option }: Control): number => Number(option.type === 'boolean');
    for (const { option, row } of this.controls.toSorted((a, b) => isSwitch(b) - isSwitch(a)))
      if (!row.isConnected) byId(GROUPS[option.side]).append(row);
    this.ofAnySource = formats[0].sourceOptions.filter(({ name }) =>
      formats.every(({ sourceOptions }) => sourceOptions.some((other) => other.name === name)),
    );
    this.card.hidden = false;
    this.card.open = WIDE.matches;
    this.reset();
  }

  control(name: string): Control | undefined {
    return this.controls.find(({ option }) => folded(option.name) === folded(name));
  }

  query(takes: (option: OptionInfo) => boolean = () => true): Query {
    const sent = this.controls.filter(({ option, row }) => !row.hidden && takes(option));
    return Object.fromEntries(sent.map(({ option, value }) => [option.name, value]));
  }

  /** Returns the controls of the panel to their initial values. Those in the heads of the other cards stay. */
  reset(): void {
    for (const control of this.panelControls) control.value = INITIAL[control.option.name] ?? '';
  }

  /** Unsets what the user chose for other formats. A format that was only detected is no reason to do that. */
  dropUnless(source: FormatInfo | undefined, target: FormatInfo): void {
    this.applying = this.optionsOf(source, target);
    for (const control of this.controls) {
      const { name } = control.option;
      const isKept = this.applies(name) && (this.choicesFor(control)?.includes(control.value) ?? true);
      if (!isKept && !(name in INITIAL)) control.value = '';
    }
  }

  /** Shows the options that apply to these formats, and any other that the user has set. */
  show(source: FormatInfo | undefined, target: FormatInfo): void {
    this.applying = this.optionsOf(source, target);
    for (const control of this.controls) {
      const { name } = control.option;
      const isInUse = this.isSet(control) || control.row.contains(document.activeElement);
      control.row.hidden = !this.applies(name) && !isInUse;
      control.row.classList.toggle('is-set', control.value !== '');
      control.offer(this.choicesFor(control));
    }
    byId('read-title').textContent = `Reading ${source?.name ?? 'the input'}`;
    byId('write-title').textContent = `Writing ${target.name}`;
    const inForce = this.panelControls.filter(({ row, value }) => !row.hidden && value !== '');
    byId('options-in-force').textContent = inForce
      .map(({ option, value }) => (option.type === 'boolean' ? option.name : `${option.name}=${value}`))
      .join(', ');
    byId('reset-options').hidden = !this.panelControls.some((control) => this.isChanged(control));
  }

  /** Moves the focus to a control, also where the panel is closed or the option is hidden. */
  reveal(control: Control): void {
    if (this.card.contains(control.row)) this.card.open = true;
    control.row.hidden = false;
    control.field.focus();
  }

  private get panelControls(): Control[] {
    return this.controls.filter(({ row }) => this.card.contains(row));
  }

  private optionsOf(source: FormatInfo | undefined, target: FormatInfo): ApplyingOption[] {
    return [...(source?.sourceOptions ?? this.ofAnySource), ...target.targetOptions];
  }

  private applies(name: string): boolean {
    return this.applying.some((option) => option.name === name);
  }

  private choicesFor({ option }: Control): string[] | undefined {
    return option.values && this.applying.flatMap(({ name, values = [] }) => (name === option.name ? values : []));
  }

  private isChanged({ option, value }: Control): boolean {
    return value !== (INITIAL[option.name] ?? '');
  }

  private isSet(control: Control): boolean {
    return control.value !== '' && this.isChanged(control);
  }
}
