import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

const file = 'tests/sample_vm.c';
let editor, page;
withExamples((opened) => ({ page } = editor = opened));

const textBecomes = (part) => until(async () => expect(await editor.text()).toContain(part));
const screenShows = (part) =>
  until(async () =>
    expect((await page.locator('.view-lines').first().innerText()).replace(/\s/g, ' ')).toContain(part),
  );

async function newFile(name) {
  writeFileSync(join(editor.folder, name), '');
  await editor.open(name);
}

test("tags, fields and args are coloured inside the editor's own C grammar", async () => {
  await editor.open(file);
  const colour = (text) =>
    page
      .locator('.view-line span span', { hasText: text })
      .first()
      .evaluate((span) => span.ownerDocument.defaultView.getComputedStyle(span).color);
  await until(async () => {
    const colours = await Promise.all(['SPDX', 'SUBTEST:', 'bind-one-page', 'Category:', '%arg[1]'].map(colour));
    expect(new Set(colours).size).toBe(5);
  });
});

test('an inlay hint previews the names, follows typing, and can be turned off', async () => {
  await editor.open(file, 'values: 2, 8');
  await screenShows('2: unbind-all-2-vmas, unbind-all-8-vmas');
  await page.keyboard.type('0');
  await screenShows('unbind-all-80-');
  await editor.setting('igt.inlayHints.names', false);
  await page.locator('.view-line', { hasText: 'unbind-all-80-' }).waitFor({ state: 'hidden' });
  await editor.setting('igt.inlayHints.names', undefined);
});

test('Enter continues a comment, where fields and values are offered while typing', async () => {
  await editor.open(file, 'finds it mapped.');
  await page.keyboard.press('Enter');
  await textBecomes('finds it mapped.\n * \n */');
  await page.keyboard.type('Fu', { delay: 50 });
  await editor.suggestion('Functionality').click();
  await editor.suggestion('unbind').click();
  await textBecomes('finds it mapped.\n * Functionality: unbind\n */');
});

test('Enter opens and leaves a comment, and leaves a dereference alone', async () => {
  await newFile('tests/enter.c');
  await page.keyboard.type('/**\n');
  await textBecomes('/**\n * \n */');
  await page.keyboard.press('Control+End');
  await page.keyboard.type('\n*p = 1;\n;');
  await textBecomes(' */\n*p = 1;\n;');
});

test('the quick fix adds a Description and leaves the cursor where it is to be written', async () => {
  await editor.open(file, 'SUBTEST: unbind-em');
  await page.locator('.squiggly-error').first().waitFor();
  await page.keyboard.press('Control+.');
  await page.locator('.action-widget .monaco-list-row.focused', { hasText: 'Description' }).waitFor();
  await page.keyboard.press('Enter');
  await until(async () => expect(await editor.cursorLine()).toContain('Description:'));
  await page.keyboard.type('Unbinds nothing.');
  await textBecomes(' * Description: Unbinds nothing.\n');
  await until(async () => expect(await editor.diagnostics(file)).toEqual([]));
});

test("a finding's code opens its entry in the manual", async () => {
  await editor.open(file, 'SUBTEST: unbind-empty');
  await editor.command('workbench.actions.view.problems');
  await page.locator('.markers-panel a', { hasText: 'missing-description' }).first().click();
  const heading = editor.webview().locator('#missing-description');
  await until(async () => {
    const top = await heading.evaluate((node) => node.getBoundingClientRect().top);
    expect(Math.abs(top)).toBeLessThan(100);
  });
});

test('a snippet makes a whole test from an empty file, with only its texts left to write', async () => {
  const name = 'tests/sample_new.c';
  await newFile(name);
  await page.keyboard.type('igt_new', { delay: 50 });
  await until(async () => expect(await editor.suggestion('igt_new').innerText()).toContain('igt_new_test'));
  await editor.suggestion('igt_new_wildcard_test').click();
  await textBecomes('int igt_main()\n{\n\tint fd = -1;');
  expect(await editor.text()).toMatch(/\* TEST: .*\n \* Category: Core\n \* Feature: \w/);
  await screenShows('basic-large, basic-small');
  expect((await editor.diagnostics(name)).filter(({ code }) => code !== 'unfinished-text')).toEqual([]);
});

test('a snippet in a comment keeps its alignment', async () => {
  await editor.open(file, 'finds it mapped.');
  await page.keyboard.type('\nwildcard_v', { delay: 50 });
  await editor.suggestion('wildcard_values').click();
  await textBecomes(
    '\n * SUBTEST: size-%d\n * Description: Check a size of %arg[1].\n *\n * arg[1].values: 1, 2, 4\n */',
  );
});

test('a snippet brings the headers that it needs', async () => {
  await editor.open(file, 'static struct toy_vm vm;');
  await page.keyboard.type('\nigt_sysfs_a', { delay: 50 });
  await editor.suggestion('igt_sysfs_attribute').click();
  await textBecomes('#include "igt_core.h"\n#include "igt_sysfs.h"\n');
  await textBecomes('\n\tigt_subtest_group() {\n\t\tstatic const char');
});

test('the schema explains and completes a config', async () => {
  await editor.open('tests/sample_test_config.json', '"drivers": ["sample"],');
  await editor.hover('"files"', 'Globs of the C files');
  await page.keyboard.type('\n"excl', { delay: 50 });
  await editor.suggestion('exclude_files').waitFor();
});

test.each([
  ['tests/ci/fast-feedback.testlist', 'igt-testlist'],
  ['tests/ci/sample.blocklist.txt', 'igt-blocklist'],
])('%s is checked as a list', async (list, language) => {
  await editor.open(list);
  const languageId = () => editor.evaluate((vscode) => vscode.window.activeTextEditor.document.languageId);
  await until(async () => expect(await languageId()).toBe(language));
  await editor.replace('igt@sample_vm@bind', 'igt@sample_vm@gone');
  await until(async () => expect(await editor.diagnostics(list)).toMatchObject([{ severity: 'Warning' }]));
});

test('the documentation preview follows edits', async () => {
  await editor.open(file);
  await editor.command('igt.previewDocumentation');
  await editor.webview().getByText('Binds 8 ranges and drops them').waitFor();
  await editor.open(file);
  await editor.replace('finds it mapped', 'finds <b>it</b> mapped');
  await editor.webview().getByText('finds <b>it</b> mapped').waitFor();
});

test('a hover that is cut short opens the whole table', async () => {
  await editor.open(file, 'SUBTEST: unbind-all');
  await editor.replace('2, 8', Array.from({ length: 200 }, (_, i) => 100 + i).join(', '));
  const hover = await editor.hover('SUBTEST: unbind-all', 'unbind-all-100-vmas');
  await hover.locator('a[data-href*="igt.showExpansion"]').click();
  await editor.webview().getByText('igt@sample_vm@unbind-all-299-vmas').waitFor();
});
