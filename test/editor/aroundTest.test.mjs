import { expect, test } from 'vitest';
import { editorOn, folderOf, withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

let editor;
withExamples((opened) => (editor = opened));

const LIST = 'tests/ci/fast-feedback.testlist';
const menuItem = (label) => editor.page.locator('.monaco-menu .action-item', { hasText: label }).last();
const cursorReaches = (text) => until(async () => expect(await editor.cursorLine()).toContain(text));
const textBecomes = (pattern) => until(async () => expect(await editor.text()).toMatch(pattern));

/** A menu ignores a click that comes at once. */
async function choose(label) {
  await menuItem(label).hover();
  await menuItem(label).click({ delay: 300 });
}

async function clickGutter(text, button) {
  await until(async () => {
    const { y } = await editor.pointAt(text);
    for (const glyph of await editor.page.locator('.testing-run-glyph').all()) {
      const box = await glyph.boundingBox();
      if (box && box.y < y && y < box.y + box.height) return glyph.click({ button, timeout: 5000 });
    }
    throw new Error(`No button beside "${text}"`);
  });
}

test("a testlist's lines run from the gutter, and show their results", async () => {
  await editor.open(LIST);
  // The lens moves every line down.
  await editor.page.locator('.codelens-decoration a', { hasText: 'Run this testlist' }).waitFor();
  await clickGutter('igt@sample_exec@copy-small', 'left');
  await until(async () => {
    const notes = await editor.page.evaluate(() =>
      [...globalThis.document.querySelectorAll('.view-line span[class*=TextEditorDecorationType]')].map((span) => [
        span.closest('.view-line').textContent,
        globalThis.getComputedStyle(span, '::after').content,
      ]),
    );
    expect(notes).toContainEqual(['igt@sample_exec@copy-small', '"pass"']);
  });
  expect(await editor.page.locator('.codelens-decoration').count()).toBe(1);
  await clickGutter('igt@sample_vm@bind-one-page', 'right');
  await menuItem('Debug Test').waitFor();
  await choose("Go to the Test's Code");
  await cursorReaches('igt_subtest("bind-one-page")');
});

test('the picker runs its first match, and shows last results', async () => {
  await editor.open('tests/sample_exec.c', 'SUBTEST: copy');
  await editor.clickLens('SUBTEST: copy-', 'Run');
  await editor.pickItem(/copy-small.*pass/).waitFor();
  await editor.page.keyboard.type('copy-');
  const first = await until(async () => {
    const row = editor.pickItem('copy-');
    expect(await row.getAttribute('class')).toContain('focused');
    return /igt@\S+/.exec(await row.innerText())[0];
  });
  await editor.page.keyboard.press('Enter');
  await editor.passNotice(`${first}: pass`).waitFor();
});

test("a SUBTEST's menu adds it to a blocklist", async () => {
  await editor.open('tests/sample_vm.c', 'SUBTEST: unbind-empty');
  const { x, y } = await editor.pointAt('SUBTEST: unbind-empty');
  await editor.page.mouse.click(x, y, { button: 'right' });
  await menuItem('IGT Test').hover();
  await choose('Add to a Blocklist');
  await editor.pickItem('sample.blocklist.txt').click();
  await textBecomes(/\n\nigt@sample_vm@unbind-empty\$\n$/);
  await cursorReaches('igt@sample_vm@unbind-empty$');
});

test("the Explorer's menu adds a test to a testlist, and copies its name and command", async () => {
  await editor.filterTests('copy-large');
  const act = async (label) => {
    await editor.testRow('copy-large').click({ button: 'right' });
    await choose(label);
  };
  await act('Copy Test Name');
  await editor.page.locator('.statusbar', { hasText: 'Copied igt@sample_exec@copy-large' }).waitFor();
  await act('Copy Command Line');
  await editor.page.locator('.statusbar', { hasText: 'build/tests/sample_exec --run-subtest copy-large' }).waitFor();
  await act('Add to a Testlist');
  await editor.pickItem('fast-feedback').click();
  await textBecomes(/each-engine\nigt@sample_exec@copy-large\n$/);
});

test('Go to Test takes a pasted line, in any letter case', async () => {
  await editor.startCommand('igt.goToTest');
  await editor.page.getByText('a line or link of a CI report').first().waitFor();
  await editor.page.keyboard.insertText('  * IGT@Sample_VM@Unbind-Empty@a-edp1:');
  await editor.page.keyboard.press('Enter');
  await cursorReaches('SUBTEST: unbind-empty');
  await editor.command('igt.goToTest', 'igt@sample_vm@gone');
  await editor.notification('igt@sample_vm@gone is not in this tree').waitFor();
});

test('a tree with no build is offered one by meson', { timeout: 600_000 }, async () => {
  const own = await editorOn(
    folderOf({
      'lib/igt_core.h': '',
      'meson.build': "project('demo')\nconfigure_file(output: 'made.txt', configuration: {})\n",
      'tests/a_test_config.json': JSON.stringify({ files: ['*.c'], fields: {} }),
      'tests/a.c': '/**\n * TEST: A\n *\n * SUBTEST: basic\n */\n\nigt_main\n{\n\tigt_subtest("basic") {}\n}\n',
    }),
  );
  await own.open('tests/a.c');
  await own.clickLens('SUBTEST: basic', 'Run');
  await own.notification('No IGT build was found').getByText('Build with Meson').click();
  await own.notification('IGT is built in build').waitFor();
  await until(async () => expect(await own.status().innerText()).toContain('a · build'));
});
