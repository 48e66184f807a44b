import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { editorOn } from './harness/fixtures.mjs';
import { copyExamples, until } from './harness/index.mjs';

test("each tree of a workspace has its own tests, a subfolder's too", { timeout: 600_000 }, async () => {
  const { folder: first, remove } = copyExamples();
  onTestFinished(remove);
  const second = join(first, '../second');
  cpSync(first, second, { recursive: true });
  mkdirSync(join(second, 'build/tests/toy'));
  cpSync('test/dap/samples/simple.c', join(second, 'tests/toy/toy_simple.c'));
  writeFileSync(join(second, 'tests/toy/meson.build'), '');
  const workspace = join(first, '../both.code-workspace');
  writeFileSync(workspace, JSON.stringify({ folders: [{ path: first }, { path: second }] }));

  const editor = await editorOn(workspace);
  await editor.status().waitFor();
  await editor.command('workbench.view.testing.focus');
  await editor.clickOnTest('toy', 'Run Test');
  const stateOf = (label) => editor.testRow(label).getAttribute('aria-label');
  await until(async () => expect(await stateOf('IGT: second')).toContain('Passed'));
  expect(await stateOf('IGT: examples')).toContain('Not yet run');
  await until(async () => expect(await editor.testOutput().textContent()).toMatch(/igt@toy\/toy_simple:\spass/));
});
