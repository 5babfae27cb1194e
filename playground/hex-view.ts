import type { InspectedNode } from '../codecs/core/engine/inspect/types.js';
import { element } from './dom.js';

const ROW_HEIGHT = 20;
/**
 * Browsers cap an element's height. Beyond this height, one pixel of scrolling moves the rows by more than one pixel.
 */
const MAX_HEIGHT = 8_000_000;
const NARROW = matchMedia('(max-width: 70rem)');

function covers(node: InspectedNode | undefined, at: number): boolean {
  return node !== undefined && at >= node.offset && at < node.offset + node.length;
}

/** Draws only the visible rows, so a large file costs no more than a small one. */
export class HexView {
  private bytes: Uint8Array = new Uint8Array();
  private selected: InspectedNode | undefined;
  private errorOffset: number | undefined;
  private readonly spacer = element('div', '');
  private readonly rows = element('div', 'hex-rows');

  constructor(
    private readonly view: HTMLElement,
    onPick: (offset: number) => void,
  ) {
    view.append(this.spacer, this.rows);
    view.addEventListener('scroll', () => this.draw());
    view.addEventListener('click', ({ target }) => {
      const at = (target as HTMLElement).dataset.at;
      if (at !== undefined) onPick(Number(at));
    });
    NARROW.addEventListener('change', () => this.draw());
  }

  show(bytes: Uint8Array, errorOffset: number | undefined): void {
    this.bytes = bytes;
    this.errorOffset = errorOffset;
    this.selected = undefined;
    this.draw();
    this.reveal(errorOffset ?? 0);
  }

  highlight(node: InspectedNode, scroll: boolean): void {
    this.selected = node;
    if (scroll) this.reveal((node.key ?? node).offset);
    else this.draw();
  }

  private get columns(): number {
    return NARROW.matches ? 8 : 16;
  }

  private get fullHeight(): number {
    return Math.ceil(this.bytes.length / this.columns) * ROW_HEIGHT;
  }

  /** Pixels of rows for each pixel of scrolling. */
  private get scale(): number {
    const { clientHeight } = this.view;
    return this.fullHeight <= MAX_HEIGHT ? 1 : (this.fullHeight - clientHeight) / (MAX_HEIGHT - clientHeight);
  }

  private reveal(offset: number): void {
    const { view, scale } = this;
    const top = Math.floor(offset / this.columns) * ROW_HEIGHT;
    const shownFrom = view.scrollTop * scale;
    if (top < shownFrom || top + ROW_HEIGHT > shownFrom + view.clientHeight)
      view.scrollTop = (top - 2 * ROW_HEIGHT) / scale;
    this.draw();
  }

  private draw(): void {
    const { view, columns, bytes } = this;
    view.style.setProperty('--columns', String(columns));
    this.spacer.style.height = `${Math.min(this.fullHeight, MAX_HEIGHT)}px`;
    const shownFrom = view.scrollTop * this.scale;
    const first = Math.floor(shownFrom / ROW_HEIGHT) * columns;
    const end = Math.min(bytes.length, first + (Math.ceil(view.clientHeight / ROW_HEIGHT) + 1) * columns);
    const rows: HTMLElement[] = [];
    for (let start = first; start < end; start += columns) rows.push(this.row(start, Math.min(start + columns, end)));
    this.rows.style.top = `${view.scrollTop - (shownFrom % ROW_HEIGHT)}px`;
    this.rows.replaceChildren(...rows);
  }

  private row(start: number, end: number): HTMLElement {
    const cells = (className: string, textOf: (byte: number) => string): HTMLElement[] =>
      Array.from(this.bytes.subarray(start, end), (byte, column) => {
        const at = start + column;
        const cell = element('span', className, textOf(byte));
        cell.dataset.at = String(at);
        cell.classList.toggle('in-value', covers(this.selected, at));
        cell.classList.toggle('in-key', covers(this.selected?.key, at));
        cell.classList.toggle('at-fault', at === this.errorOffset);
        return cell;
      });
    return element(
      'div',
      '',
      element('span', 'offset', `${String(start).padStart(8)} `),
      ...cells('byte', (byte) => byte.toString(16).padStart(2, '0')),
      ' '.repeat((start + this.columns - end) * 3 + 1),
      ...cells('', (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·')),
    );
  }
}
