import type { ConfigInfo, PlanRow } from '../../../../../common/src/protocol';
import type { FromPage, ToPage } from '../messages';
import { BlocklistChoice } from './blocklists';
import { Chart, type Measure } from './chart';
import { formatCount, element, replaceButtons, valueLabel } from './dom';
import { filterRows, groupRows, openingField, statuses, tally, valuesOf } from './model';
import type { Filter, Results, Status } from './model';
import { Table } from './table';

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };
const editor = acquireVsCodeApi();

let config: ConfigInfo = { path: '', name: '', hierarchy: [], fields: [] };
let rows: PlanRow[] = [];
let shown: PlanRow[] = [];
let results: Results = {};
let chartField = '';
const filter: Filter = { search: '', status: 'Any status', fields: new Map() };

const title = element('h1', {}, 'Reading the testplan…');
const totals = element('p', { className: 'totals', role: 'status' });
const chips = element('div', { className: 'chips' });
const nothing = element('p', { className: 'nothing faint', hidden: true });
const search = element('input', {
  type: 'search',
  placeholder: 'Search names, descriptions and fields',
  ariaLabel: 'Search',
});
const status = element('select', { ariaLabel: 'Status' }, ...Object.keys(statuses).map((name) => new Option(name)));
const field = element('select', { ariaLabel: 'Field' });
const value = element('select', { ariaLabel: 'Value' });
const run = element('button', { className: 'action primary' });
const save = element('button', { className: 'action', title: 'Open these names as a new testlist' });
const table = new Table({ onOpen: (test) => editor.postMessage({ type: 'open', test }), onSelect: showActions });
const chart = new Chart(chooseField, descend);
const blocklist = new BlocklistChoice(() => {
  rows = blocklist.narrowed();
  render();
});

function chooseField(name: string): void {
  chartField = name;
  render();
}

/** A click on a bar narrows everything to it, and charts the next level. A second click undoes the first. */
function descend(chosen: string): void {
  if (filter.fields.get(chartField) === chosen) filter.fields.delete(chartField);
  else {
    filter.fields.set(chartField, chosen);
    const level = config.hierarchy.indexOf(chartField);
    if (level >= 0) chartField = config.hierarchy[level + 1] ?? chartField;
  }
  refilter();
}

function refilter(): void {
  table.rewind();
  render();
}

function hasRun(): boolean {
  return Object.keys(results).length > 0;
}

function render(): void {
  shown = filterRows(rows, filter, results);
  const { total, described, blocked, passing, failing } = tally(shown, results);
  const figure = (kind: string, n: number, words: string): HTMLElement =>
    element('span', { className: kind }, element('b', {}, formatCount(n)), ` ${words}`);
  totals.replaceChildren(
    figure('total', total, total === rows.length ? 'subtests' : `of ${formatCount(rows.length)} subtests`),
    figure('described', described, 'described'),
    figure('blocked', blocked, 'blocked'),
    figure('passing', passing, hasRun() ? 'passing' : 'passing (no run yet)'),
    ...(hasRun() ? [figure('failing', failing, 'failing')] : []),
  );
  showChart();
  replaceButtons(chips, [...filter.fields].map(chip));
  nothing.hidden = shown.length > 0;
  nothing.textContent = rows.length > 0 ? 'No subtest matches.' : 'The files of this config document no subtest.';
  table.show(shown, results);
}

function showChart(): void {
  // The charted field's own filter is left out, so that its other values stay in reach.
  const chosen = filter.fields.get(chartField);
  const others = new Map([...filter.fields].filter(([name]) => name !== chartField));
  const charted = chosen === undefined ? shown : filterRows(rows, { ...filter, fields: others }, results);
  const groups = groupRows(charted, chartField, results);
  const measures: Measure[] = ['described'];
  if (rows.some(({ blockedBy }) => blockedBy.length > 0)) measures.push('blocked');
  if (hasRun()) measures.push('passing', 'failing');
  chart.show({ hierarchy: config.hierarchy, field: chartField, chosen, groups, measures });
  chart.node.hidden = field.hidden = value.hidden = chartField === '';
  field.value = chartField;
  const options = groups.map(
    (group) => new Option(valueLabel(group.value), group.value, false, group.value === chosen),
  );
  value.replaceChildren(new Option('Any value'), ...options);
}

function chip([name, chosen]: [string, string]): HTMLButtonElement {
  const label = `${name}: ${valueLabel(chosen)}`;
  const onclick = (): void => {
    if (filter.fields.size === 1) search.focus();
    filter.fields.delete(name);
    chartField = name;
    refilter();
  };
  return element('button', { value: name, ariaLabel: `Remove filter ${label}`, onclick }, `${label} ×`);
}

/** Export falls back to all that is shown. Run never does: tests can take a machine down. */
function exported(): string[] {
  const { selection } = table;
  return selection.length > 0 ? selection : shown.map(({ name }) => name);
}

function showActions(): void {
  const selected = table.selection.length;
  run.textContent = selected > 0 ? `Run ${formatCount(selected)}` : 'Run';
  run.title = selected > 0 ? 'Run the selected subtests' : 'Select subtests to run';
  run.disabled = selected === 0;
  save.textContent = `Export ${formatCount(selected || shown.length)}`;
  save.disabled = shown.length === 0;
}

function receive(message: ToPage): void {
  if (message.type === 'unavailable') {
    title.textContent = message.reason;
    blocklist.show([], undefined);
    rows = [];
  } else if (message.type === 'results') {
    results = message.results;
  } else {
    config = message.config;
    blocklist.show(message.rows, message.mainBlocklist);
    rows = blocklist.narrowed();
    title.textContent = config.name;
    const fields = config.fields.filter((name) => name !== 'Description');
    field.replaceChildren(...fields.map((name) => new Option(name)));
    const distinct = (name: string): number => new Set(rows.flatMap((row) => valuesOf(row, name))).size;
    // Past a few bars the chart scrolls anyway, so the first fields that have many settle it.
    chart.makeRoomFor(fields.reduce((most, name) => (most > 20 ? most : Math.max(most, distinct(name))), 1));
    if (!fields.includes(chartField)) chartField = openingField(rows, fields);
    for (const name of filter.fields.keys()) if (!fields.includes(name)) filter.fields.delete(name);
  }
  render();
}

search.oninput = () => {
  filter.search = search.value;
  refilter();
};
search.onkeydown = (event) => {
  if (event.key === 'ArrowDown' || event.key === 'Enter') table.node.focus();
};
status.onchange = () => {
  filter.status = status.value as Status;
  refilter();
};
field.onchange = () => chooseField(field.value);
value.onchange = () => {
  if (value.selectedIndex === 0) filter.fields.delete(chartField);
  else filter.fields.set(chartField, value.value);
  refilter();
};
run.onclick = () => editor.postMessage({ type: 'run', tests: table.selection });
save.onclick = () => editor.postMessage({ type: 'export', tests: exported() });
window.addEventListener('message', (event: MessageEvent<ToPage>) => receive(event.data));

const toolbar = element('div', { className: 'toolbar' }, search, status, field, value, run, save);
document.body.append(
  element('header', {}, title, blocklist.node, totals),
  chart.node,
  toolbar,
  chips,
  table.node,
  nothing,
);
showActions();
editor.postMessage({ type: 'ready' });
