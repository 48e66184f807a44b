import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { needing } from '../support/skips.mjs';
import { useSshd } from '../dap/support/sshd';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

const sshd = useSshd();
let editor;
withExamples((opened) => (editor = opened), {
  moreTests: ['test/dap/samples', 'test/editor/samples'],
  viewport: { width: 1280, height: 1000 },
  settings: { 'testing.automaticallyOpenPeekView': 'never' },
});

/** Narrows the Explorer to a label, and opens rows until it shows. */
async function find(label, filter = label) {
  await editor.filterTests(filter);
  await editor.expandTestsTo(label);
}

async function shows(label, state, filter = label) {
  await find(label, filter);
  await until(async () => expect(await editor.testRow(label).getAttribute('aria-label')).toMatch(state));
}

async function click(label, button) {
  await find(label);
  await editor.clickOnTest(label, button);
}

const outputHas = (text) =>
  until(async () => expect((await editor.testOutput().textContent()).replace(/\s/g, ' ')).toContain(text));

const launch = (attributes) =>
  editor.evaluate((vscode, attributes) => {
    const configuration = { type: 'igt', request: 'launch', name: 'From launch.json', noDebug: true, ...attributes };
    void vscode.debug.startDebugging(vscode.workspace.workspaceFolders[0], configuration);
  }, attributes);

const answer = (question, button) => editor.dialog(question).getByRole('button', { name: button }).click();

async function editAndSave(file, text, replacement) {
  await editor.open(file);
  await editor.replace(text, replacement);
  await editor.command('workbench.action.files.save');
}

test('a binary runs, each subtest keeps its word, and a failure is at its line', async () => {
  await editor.open('tests/sample_vm.c', 'igt_assert_eq(vm.pages, 2);');
  await click('sample_vm', 'Run Test');
  await shows('unbind-empty', /^pass \(Passed/);
  await shows('bind-huge-page', /^skip: .*has_huge_pages.*\(Skipped/);
  await shows('bind-partial-page', /^fail \(Failed/);
  await editor.page
    .locator('.editor-instance')
    .getByText(/fail:\s1\s!=\s2/)
    .first()
    .waitFor();
});

test('dynamic subtests appear as they run, and one runs alone', async () => {
  await click('pipes', 'Run Test');
  await shows('pipe-B', /^fail \(Failed/);
  await shows('pipe-C', /^warn \(Failed/);
  await click('pipe-A', 'Run Test');
  await outputHas('2 pass. Results folder');
  await shows('pipes', /^fail /, 'nasty');
});

test('tags filter, and fields group', async () => {
  await find('each-engine', '@igt:Functionality=engines');
  expect(await editor.testRow('forked').count()).toBe(0);
  await editor.command('igt.groupByFields');
  // The next test must not click a row that the regrouping is about to replace.
  onTestFinished(async () => {
    await editor.command('igt.groupByBinary');
    await editor.testRow('Core').waitFor({ state: 'detached' });
    await find('sample_vm');
  });
  await find('unbind-empty');
  for (const group of ['Core', 'address space', 'unbind']) await editor.testRow(group).waitFor();
});

test('a continuous run follows saves, and a compiler error goes to Problems', async () => {
  const file = 'tests/sample_exec.c';
  await click('copy-page', 'Turn on Continuous Run');
  await editAndSave(file, 'bytes - 1]', 'bytes - one]');
  await editor.notification('The build failed').waitFor();
  expect(await editor.diagnostics(file)).toMatchObject([
    { severity: 'Error', line: expect.stringContaining('- one]') },
  ]);
  await shows('copy-page', /^notrun \(Errored/);
  await editAndSave(file, 'bytes - one]', 'bytes - 1]');
  await shows('copy-page', /^pass \(Passed/);
  expect(await editor.diagnostics(file)).toEqual([]);
  await editor.command('testing.stopContinuousRun');
});

test('opened results reach their tests, although the names are in lower case', async () => {
  const path = join(editor.folder, 'results.json');
  const words = { 'mixed-case': 'dmesg-warn', sleeps: 'timeout', 'long-gone': 'incomplete' };
  const tests = Object.entries(words).map(([name, result]) => [`igt@nasty@${name}`, { result }]);
  writeFileSync(path, JSON.stringify({ tests: Object.fromEntries(tests) }));
  await editor.evaluate(
    (vscode, path) => vscode.commands.executeCommand('igt.openResults', vscode.Uri.file(path)),
    path,
  );
  await shows('Mixed-Case', /^dmesg-warn \(Failed/);
  await shows('sleeps', /^timeout \(Errored/);
  await shows('long-gone', /^incomplete \(Errored/);
});

needing(test, 'sudo')('launch.json is asked about unknown names, and about root on this machine', async () => {
  await launch({ tests: ['igt@guarded'], target: 'sudo' });
  await answer('names are unknown', 'Run the 1 Known');
  await answer('igt@guarded@pretend-suspend', 'Cancel');
  await shows('pretend-suspend', /Not yet run/);

  await launch({ tests: ['igt@guarded'], target: 'sudo' });
  await answer('names are unknown', 'Run All That It Lists');
  await answer('as root on this machine', 'Run as Root');
  await shows('from-nowhere', /^pass \(Passed/);
});

needing(test, 'sudo')('a subtest with a harmless name is asked about for its code', async () => {
  // Never built, so that it cannot run.
  const code = 'int igt_main()\n{\n\tigt_subtest("calm")\n\t\tigt_system_suspend_autoresume(0, 0);\n}\n';
  writeFileSync(join(editor.folder, 'tests/unbuilt.c'), code);
  await find('calm');
  await launch({ tests: ['igt@unbuilt@calm'], target: 'sudo', build: false });
  await answer('igt@unbuilt@calm may suspend', 'Cancel');
});

test('runs on one target take turns, and each gets the attributes of igt.launch', async () => {
  const GATE = join(editor.folder, 'gate');
  await editor.setting('igt.launch', { env: { GATE, VALUE: 'ab' } });
  onTestFinished(() => editor.setting('igt.launch', undefined));
  await editor.command('igt.run', { tests: ['igt@nasty@gated'] });
  await outputHas('waiting as');
  await editor.command('igt.run', { tests: ['igt@nasty@environment'] });
  await editor.notification('Waiting for the IGT run on local').waitFor();
  await shows('environment', /Not yet run/);
  expect(await editor.page.locator('.debug-toolbar:visible').count()).toBe(0);
  writeFileSync(GATE, '');
  await outputHas('value=6162.');
  await shows('gated', /^pass \(Passed/);
});

test('Stop ends a run, which can be resumed after a reload', async () => {
  await launch({ tests: ['igt@nasty@hangs', 'igt@nasty@prints'] });
  await outputHas('hanging as');
  await editor.command('testing.cancelRun');
  await editor.notification('exit handlers').waitFor();
  await editor.command('igt.stop');
  await editor.notification('The run was stopped').waitFor();
  await editor.reload();
  await editor.notification('did not finish').getByText('Resume').click();
  await shows('prints', /^pass \(Passed/);
  // From before the reload.
  await editor.open('tests/sample_vm.c', 'SUBTEST: bind-partial-page');
  await editor.page.locator('.codelens-decoration a:visible', { hasText: 'fail' }).first().waitFor();
});

test('a target is added, and tests are run, resumed and debugged on it over ssh', async () => {
  const { page } = editor;
  const { ssh, sshArgs } = sshd.clientConfig('editor_config');
  const type = async (prompt, text) => {
    await page.locator('.quick-input-widget').getByText(prompt).waitFor();
    await page.locator('.quick-input-box input').fill(text);
    await page.keyboard.press('Enter');
  };
  await editor.target().click();
  await editor.pickItem('Add Target').click();
  await type('as you would give it to ssh', [...sshArgs, ssh].join(' '));
  // Root is not asked whether to use sudo.
  if (process.getuid() !== 0) await editor.pickItem('As the user').click();
  await editor.pickItem('Copy my build').click();
  await type('A name for', 'lab');
  await editor.notification('Connected to').waitFor();
  await editor.target().getByText('lab').waitFor();
  expect(JSON.parse(readFileSync(join(editor.state, 'data/User/settings.json'), 'utf8'))['igt.targets']).toEqual({
    lab: { ssh, sshArgs, copy: true },
  });

  await editor.command('igt.run', { tests: ['igt@nasty@gated', 'igt@nasty@crashes'] });
  await outputHas('waiting as');
  sshd.cut();
  await shows('gated', /^incomplete \(Errored/);
  await editor.page.locator('.notification-toast').getByRole('button', { name: 'Resume' }).click();
  await shows('crashes', /^crash \(Errored/);

  await editor.open('tests/sample_exec.c', 'memcpy(');
  await editor.command('editor.debug.action.toggleBreakpoint');
  await editor.open('tests/sample_exec.c', 'igt_main');
  await click('copy-large', 'Debug Test');
  await page.locator('.debug-top-stack-frame-line').first().waitFor();
  expect(await editor.cursorLine()).toContain('memcpy(');
  await editor.command('workbench.action.debug.continue');
  await shows('copy-large', /^pass \(Passed/);
});

test('Restart lets a slow exit handler finish, and then starts the new session', async () => {
  const restored = join(editor.state, 'restored');
  const session = () => editor.evaluate((vscode) => vscode.debug.activeDebugSession?.id);
  const waits = async () => /waiting as (\d+)/.exec((await editor.debugConsole().textContent()).replace(/\s/g, ' '))[1];
  await launch({ tests: ['igt@nasty@restores'], noDebug: false, env: { RESTORED: restored, RESTORE_SECONDS: '10' } });
  await editor.command('workbench.debug.action.focusRepl');
  const first = await until(waits);
  await editor.startCommand('workbench.action.debug.restart');
  await until(async () => expect(await waits()).not.toBe(first));
  expect(existsSync(restored)).toBe(true);
  await editor.startCommand('workbench.action.debug.stop');
  await until(async () => expect(await session()).toBeUndefined());
});

test('nothing runs while a settings file is broken', async () => {
  const file = join(editor.folder, '.vscode/settings.json');
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, '{\n"igt.targets": {"local": {ssh: "dut"}}}');
  onTestFinished(() => rmSync(file));
  const runs = () => readdirSync(join(editor.folder, 'build/results'));
  const before = runs();
  await editor.open('tests/sample_vm.c', 'SUBTEST: unbind-empty');
  await editor.clickLens('SUBTEST: unbind-empty', 'Run');
  await editor.notification('settings.json:2: "ssh" is not JSON').waitFor();
  expect(runs()).toEqual(before);
});
