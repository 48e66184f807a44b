import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, onTestFinished } from 'vitest';
import { copyExamples, openEditor } from './index.mjs';

/** One editor on a copy of examples/ for all the tests of a file. `ready` is given it once it is open. */
export function withExamples(ready, options) {
  let examples, editor;
  beforeAll(async () => {
    examples = copyExamples(options?.moreTests);
    editor = await openEditor(examples.folder, options);
    await editor.status().waitFor();
    await ready(editor);
  }, 600_000);
  afterEach(async ({ task }) => {
    if (task.result?.state === 'fail') await photograph(editor, task);
    await editor.reset();
  });
  afterAll(async () => {
    await editor?.close();
    examples?.remove();
  });
}

/** An editor for the running test alone. */
export async function editorOn(folder, options) {
  const editor = await openEditor(folder, options);
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') await photograph(editor, task);
    await editor.close();
  });
  return editor;
}

/** A folder of files, by relative path, that lasts as long as the running test. */
export function folderOf(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-folder-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

function photograph(editor, task) {
  const name = `${basename(task.file.name, '.test.mjs')}-${task.name.replace(/\W+/g, '-').slice(0, 60)}`;
  return editor.page.screenshot({ path: `.vscode-test/failures/${name}.png` });
}
