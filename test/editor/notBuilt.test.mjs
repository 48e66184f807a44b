// A new test in a meson tree, from Run to its first result.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { editorOn, folderOf } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

vi.setConfig({ testTimeout: 600_000 });

const CORE = `#include <stdio.h>
#define igt_main() main(void)
#define igt_subtest(name) puts("Starting subtest: " name "\\nSubtest " name ": SUCCESS (0.000s)");
`;
const SOURCE = '#include "igt_core.h"\n\nint igt_main()\n{\n\tigt_subtest("basic") {\n\t\tputs("Here.");\n\t}\n}\n';

const programs = (...names) => `test_progs = [
${names.map((name) => `\t'${name}',\n`).join('')}]
foreach prog : test_progs
	executable(prog, prog + '.c', include_directories : include_directories('../lib'))
endforeach
`;

test('Run and the quick fix each add a test to meson.build, once', async () => {
  const folder = folderOf({
    'meson.build': "project('toy', 'c')\nsubdir('tests')\n",
    'lib/igt_core.h': CORE,
    'tests/meson.build': programs('a', 'z'),
    ...Object.fromEntries(['a', 'm', 'n', 'z'].map((name) => [`tests/${name}.c`, SOURCE])),
  });
  execFileSync('sh', ['-c', 'meson setup build && ninja -C build'], { cwd: folder });
  const editor = await editorOn(folder);
  const codes = async (file) => (await editor.diagnostics(file)).map(({ code }) => code);
  const saved = () => readFileSync(join(folder, 'tests/meson.build'), 'utf8');

  await editor.open('tests/n.c', 'igt_main');
  await until(async () => expect(await codes('tests/n.c')).toContain('not-built'));
  await editor.command('editor.action.codeAction', { kind: 'quickfix', apply: 'first' });
  await until(async () => expect(await editor.text()).toBe(programs('a', 'n', 'z')));
  await until(async () => expect(await codes('tests/n.c')).not.toContain('not-built'));
  expect(saved()).toBe(programs('a', 'z'));

  await editor.open('tests/m.c');
  await editor.clickLens('igt_subtest("basic")', 'Run');
  await editor.notification('no meson.build builds it').getByRole('button', { name: 'Add "m" to test_progs' }).click();
  await editor.passNotice('igt@m@basic: pass').waitFor();
  expect(saved()).toBe(programs('a', 'm', 'n', 'z'));
});
