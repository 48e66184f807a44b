import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

let editor, view;
withExamples((opened) => (editor = opened));

const names = () => view.locator('.rows .name').allInnerTexts();
const namesBecome = (...subtests) =>
  until(async () => expect((await names()).map((name) => name.split('@')[2])).toEqual(subtests));
const totalsBecome = (pattern) =>
  until(async () => expect(await view.locator('.totals').textContent()).toMatch(pattern));

beforeEach(async () => {
  await editor.command('igt.showPlan');
  view = editor.webview();
  await view.getByRole('heading', { name: 'Sample tests' }).waitFor();
});

test('the chart counts each level, and a click on a bar filters the table', async () => {
  await totalsBecome(/^11 subtests10 described1 blocked0 passing/);
  await view.locator('.levels').getByText('Feature').click();
  await view.getByRole('button', { name: 'address space: 6 subtests, 5 described, 1 blocked' }).click();
  await view.getByRole('button', { name: /^unbind: 3 subtests/ }).click();
  await namesBecome('unbind-all-2-vmas', 'unbind-all-8-vmas', 'unbind-empty');
  await view.getByRole('button', { name: 'Remove filter Functionality: unbind' }).click();
  await totalsBecome(/^6 of 11/);
});

test('the chart opens on the first field that tells the subtests apart', async () => {
  const file = join(editor.folder, 'tests/sample_y.c');
  const values = Array.from({ length: 100 }, (_, i) => i).join(', ');
  const entry = (name) => [`SUBTEST: ${name}-%d`, `Feature: ${name}`, 'Description: One.', `arg[1].values: ${values}`];
  const comment = (lines) => `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;
  writeFileSync(file, [['TEST: Lopsided', 'Category: Core'], entry('left'), entry('right')].map(comment).join(''));
  try {
    await totalsBecome(/^211 subtests/);
    await editor.reset();
    await editor.command('igt.showPlan');
    await view.getByRole('button', { name: /^left: 100 subtests/ }).waitFor();
  } finally {
    rmSync(file);
  }
  await totalsBecome(/^11 subtests/);
});

test('the lists filter by status and by any field', async () => {
  await view.getByLabel('Status').selectOption('Blocked');
  await namesBecome('bind-partial-page');
  await view.getByLabel('Status').selectOption('Any status');
  await view.getByLabel('Field', { exact: true }).selectOption('Functionality');
  await view.getByLabel('Value').selectOption('engines');
  await namesBecome('each-engine');
});

test("blocked means the config's own blocklist, until another is chosen", async () => {
  const other = join(editor.folder, 'tests/ci/other.blocklist.txt');
  writeFileSync(other, 'igt@sample_exec@\n');
  onTestFinished(() => rmSync(other));
  await view.getByRole('option', { name: 'other.blocklist.txt' }).waitFor({ state: 'attached' });
  await totalsBecome(/described1 blocked/);
  await view.getByLabel('Blocklist', { exact: true }).selectOption('Blocked by any list');
  await totalsBecome(/described6 blocked/);
});

test('the keyboard searches and jumps to the source', async () => {
  await view.getByLabel('Search').fill('ranges');
  await namesBecome('unbind-all-2-vmas', 'unbind-all-8-vmas');
  for (const key of ['Enter', 'ArrowDown', 'Enter']) await editor.page.keyboard.press(key);
  await until(async () => expect(await editor.cursorLine()).toBe(' * SUBTEST: unbind-all-%d-vmas'));
});

test('a column with nothing in it goes, and so do the descriptions in a narrow pane', async () => {
  const headings = async () => (await view.locator('[role=columnheader]:visible').allTextContents()).filter(Boolean);
  await until(async () => expect(await headings()).toEqual(['Subtest', 'Description', 'Blocked by']));
  await view.getByLabel('Search').fill('copy-');
  await until(async () => expect(await headings()).toEqual(['Subtest', 'Description']));
  const size = editor.page.viewportSize();
  onTestFinished(() => editor.page.setViewportSize(size));
  await editor.page.setViewportSize({ ...size, width: 800 });
  await until(async () => expect(await headings()).toEqual(['Subtest']));
});

test('a selection is exported as a testlist', async () => {
  await view.getByLabel('Search').fill('copy-');
  for (const key of ['Enter', 'ArrowDown', 'Shift+ArrowDown']) await editor.page.keyboard.press(key);
  await view.getByRole('button', { name: 'Export 2' }).click();
  await until(async () => expect(await editor.text()).toBe('igt@sample_exec@copy-page\nigt@sample_exec@copy-small\n'));
});

test('a selection is run, and its results show', async () => {
  expect(await view.getByRole('button', { name: 'Run', exact: true }).isDisabled()).toBe(true);
  await view.getByLabel('Search').fill('@bind-');
  await view.getByLabel('Select all shown').click();
  await view.getByRole('button', { name: 'Run 3' }).click();
  await until(async () =>
    expect(await view.locator('.rows .result').allInnerTexts()).toEqual(['skip', 'pass', 'fail']),
  );
  await totalsBecome(/1 passing1 failing$/);
  await view
    .getByRole('button', { name: /1 passing, 1 failing$/ })
    .first()
    .waitFor();
});

test('it follows unsaved edits, and shows markup as text', async () => {
  const markup = '<img src="x"><b>bold</b>';
  await view.getByText('igt@sample_vm@bind-one-page').click();
  await until(async () => expect(await editor.cursorLine()).toContain('bind-one-page'));
  await editor.replace('Binds one page and finds it mapped.', markup);
  // Beside the source, the pane is too narrow for descriptions.
  await view.getByText(markup).waitFor({ state: 'attached' });
  expect(await view.locator('.rows img, .rows b').count()).toBe(0);
});

test('10,000 subtests put only a screenful of rows in the page', async () => {
  const values = Array.from({ length: 100 }, (_, i) => 100 + i).join(', ');
  const fields = ['TEST: Many', 'Category: Core', 'Feature: many', 'SUBTEST: z-%d-%d', 'Description: One of many.'];
  const lines = [...fields, `arg[1].values: ${values}`, `arg[2].values: ${values}`];
  writeFileSync(join(editor.folder, 'tests/sample_z.c'), `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`);
  await totalsBecome(/^10,011 subtests/);
  await view.getByRole('grid').press('End');
  await view.getByText('igt@sample_z@z-199-199').waitFor();
  expect((await names()).length).toBeLessThan(60);
});
