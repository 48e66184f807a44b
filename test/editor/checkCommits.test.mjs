import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { editorOn, folderOf } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

vi.setConfig({ testTimeout: 600_000 });

const CORE = '#define igt_main() main(void)\n#define igt_subtest(name) if (name[0])\n#define igt_describe(text)\n';
const source = (body) =>
  `#include "igt_core.h"\n\nint igt_main()\n{\n\tigt_describe("Dim.");\n\tigt_subtest("dim") {\n${body}\t}\n}\n`;

test('Check My Commits leads to the line, to the version that had it, or to the message', async () => {
  const folder = folderOf({
    '.gitignore': 'build\n',
    'meson.build': "project('toy', 'c')\nexecutable('a', 'tests/a.c', include_directories : 'lib')\n",
    'lib/igt_core.h': CORE,
    'tests/a.c': source(''),
  });
  const sh = (command) => execFileSync('sh', ['-c', command], { cwd: folder });
  const commit = (body, args) => {
    writeFileSync(join(folder, 'tests/a.c'), source(body));
    sh(`git add -A && git -c user.name=test -c user.email=test@example.invalid commit -q ${args}`);
  };
  sh('git init -q -b master && meson setup build');
  commit('', '-m base');
  sh('git checkout -qb topic');
  commit('\t\t(void)mended;\n\t\t(void)kept;\n', '-sm "tests/a: Dim"');
  commit('\t\t/* One. */\n\t\t/* Two. */\n\t\t(void)kept;\n', '-m "tests/a: Mend"');

  const editor = await editorOn(folder);
  await editor.status().waitFor();
  await editor.palette('IGT: Check My Commits');
  const notice = editor.notification('2 commits since master: 2 errors, 1 warning.');
  await notice.waitFor();
  const follow = async (problem, line) => {
    await editor.page.locator('.markers-panel .monaco-list-row', { hasText: problem }).click();
    const shown = () =>
      editor.evaluate(
        ({ window: { activeTextEditor: active } }) =>
          `${active.document.uri.scheme} ${active.document.lineAt(active.selection.start.line).text.trim()}`,
      );
    await until(async () => expect(await shown()).toBe(line));
  };
  await follow("'kept' undeclared", 'file (void)kept;');
  await follow("'mended' undeclared", 'igt-commit (void)mended;');
  await follow('has not signed', 'igt-commit tests/a: Mend');
  await notice.getByRole('button', { name: 'Show Each Commit' }).click();
  await editor.page.getByText('tests/a: Mend: 1 warning').waitFor();
});
