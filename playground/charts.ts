import type { Alternative, Statistics } from '../codecs/core/engine/inspect/types.js';
import type { Problem } from './api.js';
import { byId, byteCount, element } from './dom.js';

function bar(className: string, share: number): HTMLElement {
  const made = element('span', `bar ${className}`);
  made.style.width = `${share * 100}%`;
  return made;
}

export function showSizes(
  formats: readonly Alternative<Problem>[],
  target: string,
  onPick: (format: string) => void,
): void {
  const sizeOf = (other: Alternative<Problem>): number => ('size' in other ? other.size : Number.MAX_SAFE_INTEGER);
  const largest = Math.max(1, ...formats.map((other) => ('size' in other ? other.size : 0)));
  const rows = formats
    .toSorted((a, b) => sizeOf(a) - sizeOf(b))
    .map((other) => {
      const row = element('button', 'bar-row', element('span', '', other.format));
      if ('error' in other) {
        row.append(element('span', 'quiet', other.error.title), element('span', 'amount', '–'));
        row.title = other.error.detail;
      } else {
        const losses = Object.keys(other.losses).join(', ');
        row.append(
          bar(losses === '' ? 'exact' : 'lossy', other.size / largest),
          element('span', 'amount', byteCount(other.size)),
        );
        row.title = losses === '' ? 'Exact' : `Losses: ${losses}`;
      }
      row.dataset.format = other.format;
      row.addEventListener('click', () => onPick(other.format));
      return row;
    });
  byId('sizes').replaceChildren(...rows);
  byId('sizes-card').hidden = formats.length === 0;
  markTarget(target);
}

export function markTarget(target: string): void {
  for (const row of byId('sizes').querySelectorAll('button')) row.ariaPressed = String(row.dataset.format === target);
}

export function showStatistics(statistics: Statistics | undefined, size: number): void {
  byId('statistics-card').hidden = statistics === undefined;
  if (statistics === undefined) return;
  const largestFirst = (amounts: Record<string, number>): [string, number][] =>
    Object.entries(amounts)
      .filter(([, amount]) => amount > 0)
      .sort(([, a], [, b]) => b - a);
  const shares = largestFirst(statistics.bytes).map(([name, bytes]) =>
    element(
      'div',
      'bar-row',
      element('span', '', name),
      bar('exact', bytes / size),
      element('span', 'amount', byteCount(bytes)),
    ),
  );
  byId('shares').replaceChildren(...shares);
  const facts = {
    Values: statistics.values.toLocaleString('en'),
    Depth: String(statistics.depth),
    Kinds: largestFirst(statistics.counts)
      .map(([kind, count]) => `${count.toLocaleString('en')} ${kind}`)
      .join(', '),
    'Ruby classes': statistics.classes.join(', '),
  };
  const known = Object.entries(facts).filter(([, text]) => text !== '');
  byId('facts').replaceChildren(...known.flatMap(([name, text]) => [element('dt', '', name), element('dd', '', text)]));
}
