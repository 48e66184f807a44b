// npm run screenshots: retakes the manual's pictures in the real editor, on a copy of examples/.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from './lib/npm.mjs';
import { saveScreenshot } from './lib/photograph.mjs';
import { main, projectRoot } from './lib/process.mjs';
import { downloadStockKernel, stockKernel } from './lib/stockKernel.mjs';
import { installSystemPackages, packagesFor } from './lib/system.mjs';

const file = 'tests/sample_vm.c';

const scenes = {
  async main(editor) {
    await editor.open(file);
    await editor.replace(' * Description: Binds one page and finds it mapped.\n', '');
    await editor.command('revealLine', { lineNumber: 11, at: 'top' });
    await editor.page.locator('.squiggly-error').first().waitFor();
    await editor.page.locator('.codelens-decoration a:visible').first().waitFor();
    await editor.hover('SUBTEST: unbind-all', 'igt@');
  },

  async testplan(editor) {
    await editor.command('igt.showPlan');
    const view = editor.webview();
    await view.getByRole('heading', { name: 'Sample tests' }).waitFor();
    await view.getByLabel('Select all shown').click();
    await view.getByRole('button', { name: 'Run 11' }).click();
    await editor.notification('results:').waitFor();
    await editor.command('workbench.action.closePanel');
    await editor.command('notifications.clearAll');
    await view.getByLabel('Select all shown').click();
    await view.locator('.levels').getByText('Functionality').click();
    await view.locator('.result.failed').waitFor();
  },

  async explorer(editor) {
    await editor.page.mouse.move(0, 0);
    await editor.command('workbench.view.testing.focus');
    for (const subtest of ['sample_vm@bind-one-page', 'sample_exec@each-engine@video']) {
      await editor.command('igt.revealTest', editor.folder, `igt@${subtest}`);
      await editor.testRow(subtest.replace(/.*@/, '')).waitFor();
    }
    await editor.open('tests/sample_exec.c', 'SUBTEST: each-engine');
    await editor.command('revealLine', { lineNumber: 21, at: 'top' });
    await editor.page.locator('.codelens-decoration a:visible', { hasText: '3 pass' }).first().waitFor();
  },

  async failure(editor) {
    await editor.open(file, 'SUBTEST: bind-partial-page');
    await editor.command('testing.openOutputPeek');
    await editor.page.locator('.test-output-peek').getByText('Expected').first().waitFor();
    await editor.command('revealLine', { lineNumber: 41, at: 'top' });
  },

  async breakpoint(editor) {
    await editor.open(file, 'igt_info("Unbound');
    await editor.command('editor.debug.action.toggleBreakpoint');
    await editor.command('workbench.view.debug');
    await editor.command('igt.debug', { tests: ['igt@sample_vm@unbind-all-8-vmas'] });
    await editor.page.locator('.debug-top-stack-frame-line').first().waitFor();
    await editor.command('workbench.action.closePanel');
    const variables = editor.page.locator('.debug-variables');
    await variables.getByText('count').first().waitFor();
  },

  async panic(editor) {
    await editor.command('workbench.action.debug.stop');
    await editor.command('workbench.action.closeSidebar');
    copyFileSync(join(projectRoot, 'scripts/lib/sample_panic.c'), join(editor.folder, 'tests/sample_panic.c'));
    await editor.open('tests/sample_panic.c', 'SUBTEST: crash-kernel');
    await editor.target().click();
    await editor.pickItem('virtual machine').click();
    await editor.command('igt.run', { tests: ['igt@sample_panic@crash-kernel', 'igt@sample_panic@afterwards'] });
    await editor.notification('incomplete').waitFor({ timeout: 300_000 });
    await editor.command('notifications.clearAll');
    await editor.command('workbench.action.closePanel');
    await editor.command('workbench.view.testing.focus');
    await editor.command('igt.revealTest', editor.folder, 'igt@sample_panic@crash-kernel');
    await editor.testRow('crash-kernel').click();
    await editor.page.locator('.test-output-peek').getByText(/sysrq/).first().waitFor();
  },
};

await main(async () => {
  build();
  installSystemPackages([...packagesFor.examples, ...packagesFor.virtualMachine, 'chromium']);
  downloadStockKernel();
  const { copyExamples, openEditor } = await import('../test/editor/harness/index.mjs');
  const examples = copyExamples();
  const settings = {
    'workbench.activityBar.location': 'hidden',
    'breadcrumbs.enabled': false,
    'editor.hover.above': false,
    'editor.occurrencesHighlight': 'off',
    'igt.targets': { vm: { vm: { kernel: stockKernel(), qemuArgs: ['-accel', 'tcg'] } } },
  };
  const editor = await openEditor(examples.folder, { settings, viewport: { width: 1040, height: 700 }, scale: 1.5 });
  try {
    await editor.status().waitFor();
    await editor.command('workbench.action.closeSidebar');
    for (const [name, arrange] of Object.entries(scenes)) {
      await arrange(editor);
      await saveScreenshot(editor.page, join(projectRoot, `docs/images/${name}.png`));
      await editor.reset();
    }
  } finally {
    await editor.close();
    examples.remove();
  }
});
