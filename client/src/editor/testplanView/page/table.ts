import type { PlanRow } from '../../../../../common/src/protocol';
import { hasFailed } from '../../../runner/result';
import { element, fileName } from './dom';
import type { Results } from './model';

// As in plan.css.
const rowHeight = 24;
const spareRows = 8;
/** In characters. The names' column changes its width seldom enough to be followed while scrolling. */
const widthStep = 8;

const columns = { subtest: 'Subtest', description: 'Description', lists: 'Blocked by', result: 'Result' };

interface Handlers {
  onOpen: (test: string) => void;
  onSelect: () => void;
}

/** The subtests. Only the rows in view exist in the page, so its size does not matter. */
export class Table {
  private rows: PlanRow[] = [];
  private results: Results = {};
  private readonly selected = new Set<string>();
  private cursor = 0;
  private anchor = 0;
  private readonly all = element('input', { type: 'checkbox', ariaLabel: 'Select all shown' });
  private readonly body = element('div', { className: 'rows', role: 'rowgroup' });
  readonly node = element(
    'div',
    { className: 'table', role: 'grid', tabIndex: 0, ariaLabel: 'Subtests', ariaMultiSelectable: 'true' },
    element(
      'div',
      { className: 'row heading', role: 'row', ariaRowIndex: '1' },
      element('span', { role: 'columnheader' }, this.all),
      ...Object.entries(columns).map(([className, title]) =>
        element('span', { role: 'columnheader', className }, title),
      ),
    ),
    this.body,
  );

  constructor(private readonly handlers: Handlers) {
    this.node.addEventListener('scroll', () => this.draw());
    this.node.addEventListener('keydown', (event) => this.press(event));
    this.all.addEventListener('change', () => this.selectAll(this.all.checked));
    new ResizeObserver(() => this.draw()).observe(this.node);
  }

  /** Of the rows shown only: one that a filter hides is never run by surprise. */
  get selection(): string[] {
    return this.rows.map(({ name }) => name).filter((name) => this.selected.has(name));
  }

  show(rows: PlanRow[], results: Results): void {
    const current = this.rows[this.cursor]?.name;
    this.rows = rows;
    this.results = results;
    this.cursor = this.anchor = Math.max(
      0,
      rows.findIndex(({ name }) => name === current),
    );
    this.body.style.height = `${rows.length * rowHeight}px`;
    const { classList } = this.node;
    classList.toggle('no-description', !rows.some(({ description }) => description));
    classList.toggle('no-lists', !rows.some(({ blockedBy }) => blockedBy.length > 0));
    classList.toggle('no-result', !rows.some(({ name }) => results[name]));
    this.node.ariaRowCount = String(rows.length + 1);
    this.selectionChanged();
  }

  rewind(): void {
    this.cursor = this.anchor = this.node.scrollTop = 0;
  }

  private draw(): void {
    const first = Math.max(0, Math.floor(this.node.scrollTop / rowHeight) - spareRows);
    const last = first + Math.ceil(this.node.clientHeight / rowHeight) + 2 * spareRows;
    const drawn = this.rows.slice(first, last);
    // A long name elsewhere in the table takes no room from the descriptions on show.
    const longest = Math.max(0, ...drawn.map(({ name }) => name.length));
    this.node.style.setProperty('--longest-name', String(Math.ceil(longest / widthStep) * widthStep));
    this.body.replaceChildren(...drawn.map((row, i) => this.line(row, first + i)));
    this.node.setAttribute('aria-activedescendant', `row-${this.cursor}`);
  }

  private line(row: PlanRow, index: number): HTMLElement {
    const selected = this.selected.has(row.name);
    const result = this.results[row.name] ?? '';
    const cell = (className: string, title: string, content: Node | string = title): HTMLElement =>
      element('span', { role: 'gridcell', className, title }, content);
    const fields = Object.entries(row.fields).map(([field, value]) => `${field}: ${value}`);
    const lists = row.blockedBy.map(fileName);
    const line = element(
      'div',
      {
        id: `row-${index}`,
        className: index === this.cursor ? 'row cursor' : 'row',
        role: 'row',
        ariaRowIndex: String(index + 2),
        ariaSelected: String(selected),
        onclick: (event) => this.click(index, event),
      },
      cell('', '', element('input', { type: 'checkbox', checked: selected, tabIndex: -1, ariaLabel: 'Selected' })),
      cell('subtest name', [row.name, ...fields].join('\n'), element('a', {}, row.name)),
      row.description ? cell('description', row.description) : cell('description faint', 'No description'),
      cell('lists', row.blockedBy.join('\n'), lists.length > 1 ? `${lists.length} lists` : (lists[0] ?? '')),
      cell(result && hasFailed(result) ? 'result failed' : result === 'pass' ? 'result passed' : 'result', result),
    );
    line.style.top = `${index * rowHeight}px`;
    return line;
  }

  private click(index: number, event: MouseEvent): void {
    this.node.focus({ preventScroll: true });
    this.moveTo(index, event.shiftKey);
    if (event.target instanceof HTMLAnchorElement) this.handlers.onOpen(this.rows[index].name);
    else if (!event.shiftKey) this.toggle();
  }

  private press(event: KeyboardEvent): void {
    if (event.target !== this.node || this.rows.length === 0) return;
    const page = Math.floor(this.node.clientHeight / rowHeight) - 2;
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    if (event.key in steps) this.moveTo(this.cursor + steps[event.key], event.shiftKey);
    else if (event.key === ' ') this.toggle();
    else if (event.key === 'Enter') this.handlers.onOpen(this.rows[this.cursor].name);
    else if (event.key === 'Escape') this.selectAll(false);
    else if (event.key === 'a' && (event.ctrlKey || event.metaKey)) this.selectAll(true);
    else return;
    event.preventDefault();
    // Or the editor would also select the page's text.
    event.stopPropagation();
  }

  private moveTo(index: number, extend: boolean): void {
    if (extend) this.markFromAnchor(false);
    this.cursor = Math.max(0, Math.min(this.rows.length - 1, index));
    if (extend) this.markFromAnchor(true);
    else this.anchor = this.cursor;
    const top = this.cursor * rowHeight;
    // The heading covers one row's height.
    const lowest = top + 2 * rowHeight - this.node.clientHeight;
    this.node.scrollTop = Math.min(top, Math.max(lowest, this.node.scrollTop));
    this.selectionChanged();
  }

  private markFromAnchor(selected: boolean): void {
    this.mark(this.rows.slice(Math.min(this.anchor, this.cursor), Math.max(this.anchor, this.cursor) + 1), selected);
  }

  private mark(rows: PlanRow[], selected: boolean): void {
    for (const { name } of rows) this.selected[selected ? 'add' : 'delete'](name);
  }

  private toggle(): void {
    const row = this.rows[this.cursor];
    this.mark([row], !this.selected.has(row.name));
    this.selectionChanged();
  }

  private selectAll(selected: boolean): void {
    this.selected.clear();
    this.mark(this.rows, selected);
    this.selectionChanged();
  }

  private selectionChanged(): void {
    const chosen = this.selection.length;
    this.all.checked = chosen > 0 && chosen === this.rows.length;
    this.all.indeterminate = chosen > 0 && !this.all.checked;
    this.draw();
    this.handlers.onSelect();
  }
}
