import { formatCount, element, replaceButtons, valueLabel } from './dom';
import type { Group } from './model';

export type Measure = 'described' | 'blocked' | 'passing' | 'failing';

export interface ChartState {
  hierarchy: string[];
  /** The field that the bars divide by. */
  field: string;
  /** The value that this field is filtered to, if it is. */
  chosen?: string;
  groups: Group[];
  /** The columns after the count. */
  measures: Measure[];
}

/** One level of the field hierarchy as bars, with the other levels as tabs. */
export class Chart {
  private readonly levels = element('nav', { className: 'levels', ariaLabel: 'Field hierarchy' });
  private readonly heading = element('span');
  private readonly titles = element('div', { className: 'bar heading', ariaHidden: 'true' });
  private readonly bars = element('div', { className: 'bars', role: 'group', ariaLabel: 'Chart' });
  readonly node = element('section', { className: 'chart' }, this.levels, this.titles, this.bars);

  constructor(
    private readonly onLevel: (field: string) => void,
    private readonly onBar: (value: string) => void,
  ) {
    this.bars.addEventListener('keydown', (event) => this.moveFocus(event));
  }

  makeRoomFor(bars: number): void {
    this.bars.style.setProperty('--most-bars', String(bars));
  }

  show({ hierarchy, field, chosen, groups, measures }: ChartState): void {
    if (this.heading.textContent !== field) this.bars.scrollTop = 0;
    this.heading.textContent = field;
    this.titles.replaceChildren(
      this.heading,
      ...['subtests', ...measures].map((title) => element('span', { className: title }, title)),
    );
    const tab = (level: string): HTMLButtonElement =>
      element(
        'button',
        { value: level, ariaPressed: String(level === field), onclick: () => this.onLevel(level) },
        level,
      );
    replaceButtons(this.levels, hierarchy.map(tab));
    const bars = groups.map((group) => this.bar(group, measures, groups[0].total, group.value === chosen));
    // One stop for Tab; the arrow keys move among them.
    if (bars.length > 0) bars[0].tabIndex = 0;
    replaceButtons(this.bars, bars);
  }

  private bar(group: Group, measures: Measure[], largest: number, chosen: boolean): HTMLButtonElement {
    const label = valueLabel(group.value);
    const spoken = `${label}: ${group.total} subtests, ${measures.map((name) => `${group[name]} ${name}`).join(', ')}`;
    return element(
      'button',
      {
        className: 'bar',
        value: group.value,
        tabIndex: -1,
        title: spoken,
        ariaLabel: spoken,
        ariaPressed: String(chosen),
        onclick: () => this.onBar(group.value),
      },
      element('span', { className: group.value ? 'label' : 'label faint' }, label),
      meter('total', group.total, largest),
      ...measures.map((name) => meter(name, group[name], group.total)),
    );
  }

  private moveFocus(event: KeyboardEvent): void {
    const { nextElementSibling, previousElementSibling } = event.target as HTMLElement;
    const next = { ArrowDown: nextElementSibling, ArrowUp: previousElementSibling }[event.key];
    if (!(next instanceof HTMLElement)) return;
    next.focus();
    event.preventDefault();
  }
}

function meter(kind: string, part: number, whole: number): HTMLElement {
  const fill = element('span', { className: 'fill' });
  fill.style.width = part > 0 ? `max(2px, ${(100 * part) / whole}%)` : '0';
  const figure = element('span', { className: part > 0 ? 'figure' : 'figure faint' }, formatCount(part));
  return element('span', { className: `meter ${kind}` }, figure, element('span', { className: 'track' }, fill));
}
