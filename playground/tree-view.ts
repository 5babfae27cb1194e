// The tree of values. It follows the WAI-ARIA tree pattern: https://www.w3.org/WAI/ARIA/apg/patterns/treeview/
import type { InspectedNode } from '../codecs/core/engine/inspect/types.js';
import { byteCount, element } from './dom.js';

const PAGE = 100;

interface Row {
  readonly node: InspectedNode;
  readonly level: number;
  readonly parent: InspectedNode | undefined;
  /** The row stands for those children of `node` that are not shown. */
  readonly isRest: boolean;
}

function labelOf(node: InspectedNode): HTMLElement[] {
  // The children of a Ruby Set or Time are its parts, so their number would mislead.
  const isCounted = node.kind === 'array' || node.kind === 'map';
  const count = isCounted ? ` (${(node.children?.length ?? 0) + (node.omitted ?? 0)})` : '';
  const value = node.kind === 'string' ? JSON.stringify(node.value) : node.value;
  return [
    ...(node.name === undefined ? [] : [element('span', 'name', node.name.replace(/\s/g, ' '))]),
    element('span', 'kind', node.kind + count),
    ...(value === undefined || value === node.kind
      ? []
      : [element('span', `value ${node.kind}`, value.replace(/\s/g, ' '))]),
    ...(node.incomplete ? [element('span', 'incomplete', 'incomplete')] : []),
    element('span', 'span', `${byteCount(node.length)} at ${node.offset}`),
  ];
}

export class TreeView {
  private root: InspectedNode | undefined;
  /** How many children of each open node are shown. */
  private readonly open = new Map<InspectedNode, number>();
  private rows: Row[] = [];
  private current = 0;

  constructor(
    private readonly view: HTMLElement,
    private readonly onSelect: (node: InspectedNode, fromTree: boolean) => void,
  ) {
    view.addEventListener('keydown', (event) => this.onKey(event));
    view.addEventListener('click', ({ target }) => {
      const index = [...view.children].findIndex((item) => item.contains(target as Node));
      if (index >= 0) this.toggle(index);
    });
  }

  show(root: InspectedNode | undefined): void {
    this.root = root;
    this.open.clear();
    for (let node = root; node?.children !== undefined; node = node.children.at(-1)) {
      if (node !== root && !node.incomplete) break;
      this.open.set(node, PAGE);
    }
    this.current = 0;
    this.draw();
  }

  /** Expands the tree down to the innermost value that contains this byte, and selects it. */
  selectAt(offset: number): void {
    let node = this.root;
    while (node?.children !== undefined) {
      const index = node.children.findIndex(
        (child) => offset >= (child.key ?? child).offset && offset < child.offset + child.length,
      );
      if (index < 0) break;
      this.open.set(node, Math.max(this.open.get(node) ?? PAGE, index + 1));
      node = node.children[index];
    }
    this.draw();
    this.select(
      this.rows.findIndex((row) => row.node === node),
      false,
    );
  }

  private addRows(node: InspectedNode, level: number, parent: InspectedNode | undefined): void {
    this.rows.push({ node, level, parent, isRest: false });
    const shown = this.open.get(node);
    if (shown === undefined || node.children === undefined) return;
    for (const child of node.children.slice(0, shown)) this.addRows(child, level + 1, node);
    if (shown < node.children.length || node.omitted)
      this.rows.push({ node, level: level + 1, parent: node, isRest: true });
  }

  private draw(): void {
    this.rows = [];
    if (this.root !== undefined) this.addRows(this.root, 0, undefined);
    this.view.replaceChildren(...this.rows.map((row, index) => this.itemFor(row, index === this.current)));
  }

  private itemFor({ node, level, isRest }: Row, isCurrent: boolean): HTMLElement {
    const hidden = (node.children?.length ?? 0) - (this.open.get(node) ?? 0);
    const rest = hidden > 0 ? `Show ${Math.min(hidden, PAGE)} more` : `${node.omitted} more are not listed`;
    const item = element('div', 'node', ...(isRest ? [element('span', 'kind', rest)] : labelOf(node)));
    item.role = 'treeitem';
    item.ariaLevel = String(level + 1);
    item.tabIndex = isCurrent ? 0 : -1;
    item.style.setProperty('--level', String(level));
    if (!isRest && (node.children?.length || node.omitted)) item.ariaExpanded = String(this.open.has(node));
    return item;
  }

  private select(index: number, fromTree = true): void {
    const item = this.view.children[index] as HTMLElement | undefined;
    if (item === undefined) return;
    const previous = this.view.children[this.current] as HTMLElement | undefined;
    if (previous !== undefined) Object.assign(previous, { tabIndex: -1, ariaSelected: null });
    Object.assign(item, { tabIndex: 0, ariaSelected: 'true' });
    item.focus();
    this.current = index;
    this.onSelect(this.rows[index].node, fromTree);
  }

  private toggle(index: number): void {
    const { node, isRest } = this.rows[index];
    const shown = this.open.get(node);
    if (isRest || shown === undefined) this.open.set(node, (shown ?? 0) + PAGE);
    else this.open.delete(node);
    this.current = index;
    this.draw();
    this.select(index);
  }

  private onKey(event: KeyboardEvent): void {
    const { current, rows } = this;
    const expanded = this.view.children[current]?.ariaExpanded;
    const toParent = (): void => this.select(rows.findIndex(({ node }) => node === rows[current].parent));
    const actions: Record<string, (() => void) | undefined> = {
      ArrowDown: () => this.select(current + 1),
      ArrowUp: () => this.select(current - 1),
      ArrowRight: () => (expanded === 'false' ? this.toggle(current) : expanded === 'true' && this.select(current + 1)),
      ArrowLeft: () => (expanded === 'true' ? this.toggle(current) : toParent()),
      Home: () => this.select(0),
      End: () => this.select(rows.length - 1),
      Enter: () => this.toggle(current),
      ' ': () => this.toggle(current),
    };
    const action = actions[event.key];
    if (action === undefined || rows.length === 0) return;
    event.preventDefault();
    action();
  }
}
