import type { PlanRow } from '../../../../../common/src/protocol';
import { element, fileName } from './dom';

const anyList = '';

/** Chooses the blocklist that "blocked" refers to. */
export class BlocklistChoice {
  private rows: PlanRow[] = [];
  private chosen?: string;
  readonly node = element('select', { ariaLabel: 'Blocklist' });

  constructor(onChange: () => void) {
    this.node.onchange = () => {
      this.chosen = this.node.value;
      onChange();
    };
  }

  show(rows: PlanRow[], main: string | undefined): void {
    this.rows = rows;
    const wanted = this.chosen ?? main ?? anyList;
    const lists = new Set([...rows.flatMap((row) => row.blockedBy), wanted, anyList]);
    const option = (path: string): HTMLOptionElement => new Option(`Blocked by ${fileName(path) || 'any list'}`, path);
    this.node.replaceChildren(...[...lists].sort().map(option));
    this.node.value = wanted;
    this.node.hidden = lists.size === 1;
  }

  /** The rows, as if the chosen list were the only one. */
  narrowed(): PlanRow[] {
    const list = this.node.value;
    if (list === anyList) return this.rows;
    return this.rows.map((row) => ({ ...row, blockedBy: row.blockedBy.filter((path) => path === list) }));
  }
}
