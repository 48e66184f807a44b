import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { makeToyKernel } from '../support/toyKernel.mjs';
import { editorOn, folderOf } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

vi.setConfig({ testTimeout: 600_000 });

test('Run with Coverage marks the lines of the kernel, for all subtests or one, and Open Results does so again', async () => {
  const kernel = makeToyKernel(folderOf());
  const folder = folderOf({
    'lib/igt_core.h': '',
    'tests/lamp.c': 'int igt_main()\n{\n\tigt_subtest("on") { }\n\tigt_subtest("off") { }\n}\n',
    '.vscode/settings.json': JSON.stringify({
      'igt.build': false,
      'igt.buildDir': 'build',
      'igt.launch': { kernelSource: kernel.build, env: kernel.env },
    }),
  });
  mkdirSync(join(folder, 'build/tests'), { recursive: true });
  writeFileSync(join(folder, 'build/tests/lamp'), kernel.test, { mode: 0o755 });
  const editor = await editorOn(folder);
  const { page } = editor;
  const row = page.locator('.monaco-list-row', { has: page.locator('.test-coverage-bars'), hasText: 'lamp.c' });
  const missedLines = async (count) =>
    until(async () =>
      expect(await page.locator('.coverage-deco-gutter.coverage-deco-miss:not(.coverage-deco-hit)').count()).toBe(
        count,
      ),
    );

  await editor.open('tests/lamp.c');
  await editor.status().waitFor();
  await until(() => editor.page.locator('.testing-run-glyph').first().waitFor({ timeout: 3000 }));
  await editor.filterTests('lamp');
  await editor.expandTestsTo('lamp');
  await editor.clickOnTest('lamp', 'Run Test with Coverage');
  await editor.notification('2 of 3 executable lines ran').waitFor();
  await row.click();
  await until(async () => expect(await editor.text()).toContain('unknown'));
  await missedLines(1);

  await editor.startCommand('testing.coverageFilterToTest');
  await editor.pickItem(/lamp . on/).click();
  await missedLines(3);

  await editor.command('testing.coverage.close');
  await missedLines(0);
  const [run] = readdirSync(join(folder, 'build/results'));
  await editor.evaluate(
    (vscode, path) => vscode.commands.executeCommand('igt.openResults', vscode.Uri.file(path)),
    join(folder, 'build/results', run),
  );
  await missedLines(1);
});
