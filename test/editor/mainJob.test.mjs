import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

const file = 'tests/sample_vm.c';
let editor;
withExamples((opened) => (editor = opened));

const undescribed = async () =>
  (await editor.diagnostics(file)).filter(({ code }) => code === 'missing-description').map(({ line }) => line);

test('deleting a Description shows a squiggle, without saving', async () => {
  await editor.open(file, 'finds it mapped.');
  await until(async () => expect(await undescribed()).toEqual([' * SUBTEST: unbind-empty']));
  await editor.page.keyboard.press('Control+Shift+K');
  await until(async () => expect(await undescribed()).toContain(' * SUBTEST: bind-one-page'));
  await editor.page.locator('.squiggly-error').first().waitFor();
});

test('hovering a wildcard SUBTEST shows the names that it expands to', async () => {
  await editor.open(file, 'SUBTEST: unbind-all');
  // A lens that arrives late moves the line, which closes the hover.
  const table = await until(async () =>
    (await editor.hover('SUBTEST: unbind-all', 'igt@')).locator('table').first().innerText({ timeout: 3000 }),
  );
  expect(table).toMatch(/unbind-all-2-vmas\s+Binds 2 ranges/);
  expect(table).toMatch(/unbind-all-8-vmas\s+Binds 8 ranges/);
});

test('clicking Run runs the subtest and shows its output and result', async () => {
  await editor.open(file, 'SUBTEST: bind-one-page');
  await editor.clickLens('SUBTEST: bind-one-page', 'Run');
  await editor.passNotice('igt@sample_vm@bind-one-page: pass').waitFor();
  await until(async () => expect(await editor.testOutput().innerText()).toMatch(/Bound\s1\spage/));
  await editor.page
    .locator('.codelens-decoration a', { hasText: /^\spass$/ })
    .first()
    .waitFor();
  await editor.page.locator('.testing-run-glyph.codicon-testing-passed-icon').first().waitFor();
});

test('a failure leads to its assertion', async () => {
  await editor.open(file, 'SUBTEST: bind-partial-page');
  await editor.clickLens('SUBTEST: bind-partial-page', 'Run');
  await editor.notification('bind-partial-page: fail').getByText('Go to sample_vm.c').click();
  await until(async () => expect(await editor.cursorLine()).toBe('\tigt_assert_eq(vm.pages, 2);'));
});

test('Run on a wildcard offers one name by search, or all', async () => {
  const { page } = editor;
  await editor.open('tests/sample_exec.c', 'SUBTEST: copy');
  await editor.clickLens('SUBTEST: copy-', 'Run');
  await editor.pickItem('copy-small').waitFor();
  await page.keyboard.type('large');
  await editor.pickItem('copy-small').waitFor({ state: 'hidden' });
  await page.keyboard.press('Enter');
  await editor.passNotice('igt@sample_exec@copy-large: pass').waitFor();

  await editor.open('tests/sample_exec.c', 'SUBTEST: copy');
  await editor.clickLens('SUBTEST: copy-', 'Run');
  await page.locator('.quick-input-header').getByRole('checkbox').click();
  await page.locator('.quick-input-header').getByRole('button', { name: 'OK' }).click();
  await editor.passNotice('3 results: 3 pass').waitFor();
});

test('a target that the settings lack is named', async () => {
  await editor.evaluate((vscode) => {
    const launch = { type: 'igt', request: 'launch', name: 'a', tests: ['igt@sample_vm@bind-one-page'], target: 'lab' };
    void vscode.debug.startDebugging(vscode.workspace.workspaceFolders[0], launch);
  });
  await editor.notification('no target named "lab"').getByRole('button', { name: 'Edit Targets' }).click();
  await until(async () => expect(await editor.text()).toContain('"igt.targets"'));
});

test('a skip lens gives the reason, and leads to the requirement', async () => {
  await editor.open(file, 'SUBTEST: bind-huge-page');
  await editor.clickLens('SUBTEST: bind-huge-page', 'Run');
  await editor.notification('bind-huge-page: skip').waitFor();
  await editor.clickLens('SUBTEST: bind-huge-page', 'skip');
  const reason = editor.notification(/bind-huge-page skipped.*only small pages/);
  await reason.getByRole('button', { name: 'Go to sample_vm.c' }).click();
  await until(async () => expect(await editor.cursorLine()).toContain('igt_require'));
});

test("the status item's menu starts with the next step and the manual", async () => {
  expect(await editor.status().innerText()).toContain('IGT · sample · build');
  await editor.status().click();
  await editor.pickItem(/Choose Target….*most need root/).waitFor();
  const [first, second] = await editor.page.locator('.quick-input-list .monaco-list-row').allInnerTexts();
  expect([first, second]).toEqual([
    expect.stringContaining('Choose Target…'),
    expect.stringContaining('Open the Manual'),
  ]);
});

test('igt.severity completes the codes', async () => {
  mkdirSync(join(editor.folder, '.vscode'), { recursive: true });
  writeFileSync(join(editor.folder, '.vscode/settings.json'), '{ "igt.severity": {  } }');
  await editor.open('.vscode/settings.json', '"igt.severity": { ');
  await until(async () => {
    await editor.command('editor.action.triggerSuggest');
    await editor.suggestion('bad-pattern').waitFor({ timeout: 3000 });
  });
});
