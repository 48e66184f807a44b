// From a change to a verdict. The tests build on each other's runs.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { commitAll, write } from '../support/disk';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

let editor;
withExamples(
  (opened) => {
    editor = opened;
    write(editor.folder, { '.gitignore': 'build\n' });
    commitAll(editor.folder);
  },
  { moreTests: ['test/cli/samples'], settings: { 'testing.automaticallyOpenPeekView': 'never' } },
);

const FILE = 'tests/sample_vm.c';
const [TWO, EIGHT] = [2, 8].map((count) => `igt@sample_vm@unbind-all-${count}-vmas`);
const runs = () => readdirSync(join(editor.folder, 'build/results'));
const openResults = (path) =>
  editor.evaluate((vscode, path) => vscode.commands.executeCommand('igt.openResults', vscode.Uri.file(path)), path);

async function change(text, replacement) {
  await editor.open(FILE);
  await editor.replace(text, replacement);
}

async function setOption(label, text) {
  await editor.pickItem(label).click();
  await editor.page.locator('.quick-input-title', { hasText: label }).waitFor();
  await editor.page.locator('.quick-input-box input').fill(text);
  await editor.page.keyboard.press('Enter');
}

test('a tree without changes says so', async () => {
  await editor.command('igt.runAffected');
  await editor.notification('affect no subtest').waitFor();
  await editor.command('igt.run', { tests: [TWO, EIGHT] });
  await editor.passNotice('2 results: 2 pass').waitFor();
});

test('an unsaved change runs what it affects, and its regression is named and rerun', async () => {
  await change('vm->vmas, count', 'vm->vmas, 2');
  await editor.command('igt.runAffected');
  const notice = editor.notification(`1 regressed since the previous results on local. Regressed: ${EIGHT}. 2 results`);
  await notice.waitFor();
  await editor.command('igt.changes.focus');
  await editor.changeRow(/unbind-all-8-vmas.*pass → fail/).waitFor();
  await editor.changeRow(/unbind-all-2-vmas.*unbind_all, which changed/).waitFor();
  await notice.getByRole('button', { name: 'Rerun Regressions' }).click();
  await editor.notification(`${EIGHT}: fail`).waitFor();
});

test('a regression outlasts another run and the window, and a pass leaves no notification', async () => {
  await editor.command('igt.run', { tests: ['igt@sample_vm@unbind-empty'] });
  await editor.passNotice('unbind-empty: pass').waitFor();
  expect(await editor.notification('').count()).toBe(0);
  await editor.reload();
  await editor.status().waitFor();
  await editor.command('workbench.view.testing.focus');
  await editor.changeRow(/1 regressed.*on local/).waitFor();
  await editor.changeRow(/unbind-all-8-vmas.*pass → fail/).waitFor();
});

test('a failing run has one notification, with its warnings and what was not compared', async () => {
  write(editor.folder, { 'tests/meson.build': '' });
  onTestFinished(() => rmSync(join(editor.folder, 'tests/meson.build')));
  await editor.setting('igt.launch', { evn: {} });
  onTestFinished(() => editor.setting('igt.launch', undefined));
  await editor.command('igt.runAffected');
  await editor.notification(/1 fail.*"evn" is unknown.*meson\.build/).waitFor();
  await until(async () => expect(await editor.notification('').count()).toBe(1));
});

test('the affected subtests have a tag, and can be exported', async () => {
  await editor.filterTests('@igt:affected');
  await editor.expandTestsTo('unbind-all-2-vmas');
  expect(await editor.testRow('unbind-empty').count()).toBe(0);
  await editor.filterTests('');
  await editor.command('igt.exportAffected');
  expect(await editor.text()).toBe(`${TWO}\n${EIGHT}\n`);
});

test("CI's mail says which failures are the author's, stays text, and runs them", async () => {
  const mail = readFileSync('test/unit/runner/results/samples/ci-mail.txt', 'utf8')
    .replace('igt@kms_addfb_basic@too-high:', `${EIGHT.toUpperCase().replace('IGT', 'igt')}:`)
    .replace('igt@kms_lamp@on@pipe-a (NEW)', 'igt@sample_exec@each-engine@video')
    .replace('a made-up series', '<img src="https://ci.example/x">')
    .replace('[3]: https://ci.example', '[3]: command:workbench.action.quit?');
  write(editor.folder, { 'build/ci.eml': mail });
  await editor.open('build/ci.eml');
  await editor.startCommand('igt.openResults');
  await editor.pickItem(/from the editor.*ci\.eml/).click();
  const page = editor.webview();
  await page.getByText('Your changes can reach 1 of the 2 named possible regressions.').waitFor();
  const text = await page.locator('body').innerText();
  expect(text).toMatch(/8-VMAS\s+Your changes can reach it: unbind_all, which changed/);
  expect(text).toMatch(/video\s+Your changes do not reach its code/);
  expect(text).toContain('<img src=');
  expect(text).toContain('hides 2 names');
  const links = await page.locator('a').evaluateAll((all) => all.map(({ href }) => href));
  expect(links.filter((link) => !/^(https:|command:igt\.(run|goToTest)\?)/.test(link))).toEqual([]);
  await page.getByText('Run the 2 regressed subtests here').click();
  await editor.notification(/results: \d pass, 1 fail/).waitFor();

  await openResults(join(editor.folder, 'Makefile'));
  await editor.notification('Makefile holds no results').waitFor();
});

test('the mended test is fixed, and a pinned run replaces the previous results', async () => {
  await change('vm->vmas, 2', 'vm->vmas, 0 + count');
  await editor.command('igt.runAffected');
  await editor.passNotice('1 fixed since the previous results on local').waitFor();
  await editor.changeRow('1 regressed').waitFor({ state: 'detached' });
  await editor.startCommand('igt.pinBaseline');
  await editor.pickItem(/Today [\d:]+ on local.*Linux \d.* · 1 fail/).click();
  await editor.notification('now compared with the baseline of today').waitFor();
  await editor.command('igt.run', { tests: [EIGHT] });
  await editor.passNotice('1 fixed since the baseline of today').waitFor();
});

test('a continuous run leaves out what a save cannot affect', async () => {
  await editor.filterTests('sample_vm');
  await editor.clickOnTest('sample_vm', 'Turn on Continuous Run');
  const before = runs();
  await change('"Bound %d page', '"Mapped %d page');
  await editor.command('workbench.action.files.save');
  await until(() => {
    const [folder] = runs().filter((name) => !before.includes(name));
    const { setup, complete } = JSON.parse(
      readFileSync(join(editor.folder, 'build/results', folder, 'igt-testplan.json')),
    );
    expect({ complete, jobs: setup.jobs }).toEqual({
      complete: true,
      jobs: [{ binary: 'sample_vm', subtests: ['bind-one-page'] }],
    });
  });
  await editor.command('testing.stopContinuousRun');
});

test('a run with options repeats, and keeps its failure with the rate', async () => {
  await editor.open('tests/moody.c', 'igt_subtest("every');
  await editor.startCommand('igt.runWithOptions');
  await setOption('Repeat', '4');
  await setOption('Variables', `COUNTER="${editor.folder}/build/my calls"`);
  await editor.pickItem('Run igt@moody@every-third').click();
  await editor.notification('igt@moody@every-third failed 1 of 4 runs (25%)').waitFor();
  await editor.filterTests('every-third');
  await editor.command('igt.revealTest', editor.folder, 'igt@moody@every-third');
  await until(async () =>
    expect(await editor.testRow('every-third').getAttribute('aria-label')).toMatch(
      /^fail: failed 1 of 4 runs .*\(Failed/,
    ),
  );
});

test('old results are removed only when the user says so, and never the baseline', async () => {
  const before = runs().length;
  for (const answer of ['Cancel', 'Remove']) {
    expect(runs()).toHaveLength(before);
    await editor.startCommand('igt.removeResults');
    await editor.pickItem('on local').waitFor();
    await editor.page.getByLabel('Toggle all checkboxes').click();
    await editor.page.keyboard.press('Enter');
    await editor
      .dialog(`these ${before - 1} runs`)
      .getByRole('button', { name: answer })
      .click();
  }
  await until(() => expect(runs()).toHaveLength(1));
});

test('a regression can be dismissed', async () => {
  await change('vm->vmas, 0 + count', 'vm->vmas, 8');
  await editor.command('workbench.action.files.save');
  await editor.startCommand('igt.pinBaseline');
  await editor.pickItem('Unpin').click();
  await editor.command('igt.run', { tests: [TWO] });
  await editor.command('igt.changes.focus');
  const row = editor.changeRow(/unbind-all-2-vmas.*pass → fail/);
  await row.hover();
  await row.getByLabel('Dismiss').click();
  await editor.changeRow('regressed').waitFor({ state: 'detached' });
});
