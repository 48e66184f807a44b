import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { makeVsix } from '../../scripts/lib/vsix.mjs';
import { editorOn, folderOf } from '../editor/harness/fixtures.mjs';
import { copyExamples, until } from '../editor/harness/index.mjs';

const file = 'tests/sample_vm.c';

function expectPictures(editor, count) {
  const pictures = editor.webview().locator('img');
  return until(async () => {
    const widths = await pictures.evaluateAll((images) => images.map(({ naturalWidth }) => naturalWidth));
    expect(widths.map((width) => width > 0)).toEqual(Array(count).fill(true));
  });
}

test('the VSIX is small and clean, and does the main job in a clean editor', { timeout: 600_000 }, async () => {
  const vsix = join(folderOf(), 'igt-testplan.vsix');
  expect(await makeVsix(vsix)).not.toMatch(/warning/i);
  expect(statSync(vsix).size).toBeLessThan(5_000_000);

  const examples = copyExamples();
  onTestFinished(examples.remove);
  const editor = await editorOn(examples.folder, { vsix });

  const home = await editor.evaluate(
    ({ extensions }) => extensions.getExtension('igt-testplan.igt-testplan').extensionPath,
  );
  const shipped = readdirSync(home, { recursive: true }).filter((path) => statSync(join(home, path)).isFile());
  const read = (path) => readFileSync(join(home, path), 'utf8');
  expect(home.startsWith(editor.state)).toBe(true);
  expect(shipped).toEqual(expect.arrayContaining(['LICENSE.txt', 'docs/diagnostics.md', 'dist/tree-sitter-c.wasm']));
  expect(shipped.filter((path) => /node_modules|\.(ts|map|node|c)$/.test(path))).toEqual([]);
  expect(shipped.filter((path) => read(path).includes(`${projectRoot}/dist`))).toEqual([]);
  expect(read('dist/THIRD-PARTY-LICENSES.txt')).toMatch(/cdt-gdb-adapter .*\(EPL-2\.0\)[^]*Eclipse Public License/);

  await editor.command('extension.open', 'igt-testplan.igt-testplan');
  await editor.webview().getByRole('heading', { name: 'First steps' }).waitFor();
  await expectPictures(editor, 3);
  await editor.reset();
  await editor.startCommand('igt.openManual');
  await editor.page.locator('.quick-input-box input').fill('Running tests');
  await editor.pickItem('Running tests').click();
  await expectPictures(editor, 2);
  await editor.reset();

  await editor.open(file, 'SUBTEST: bind-one-page');
  await until(async () => expect(await editor.diagnostics(file)).toMatchObject([{ code: 'missing-description' }]));
  await editor.hover('SUBTEST: unbind-all', 'unbind-all-8-vmas');
  await editor.page.mouse.move(0, 0);
  await editor.clickLens('SUBTEST: bind-one-page', 'Run');
  await editor.passNotice('igt@sample_vm@bind-one-page: pass').waitFor();
  await editor.reset();

  await editor.open(file, 'igt_assert_eq(vm->pages, 1)');
  await editor.command('editor.debug.action.toggleBreakpoint');
  await editor.open(file, 'SUBTEST: bind-one-page');
  await editor.clickLens('SUBTEST: bind-one-page', 'Debug');
  await editor.page.locator('.debug-top-stack-frame-line').first().waitFor();
  expect(await editor.cursorLine()).toContain('igt_assert_eq(vm->pages, 1)');
  const pages = await editor.evaluate(({ debug }) => {
    const request = { expression: 'vm->pages', frameId: debug.activeStackItem.frameId, context: 'watch' };
    return debug.activeDebugSession.customRequest('evaluate', request);
  });
  expect(pages.result).toBe('1');
  await editor.command('workbench.action.debug.continue');
  await editor.passNotice('igt@sample_vm@bind-one-page: pass').waitFor();
  await editor.reset();

  await editor.command('igt.showPlan');
  await editor.webview().getByText('igt@sample_exec@copy-large').waitFor();
});
