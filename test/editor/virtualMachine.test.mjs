import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { qemuProcesses, vmTarget } from '../dap/support/guest';
import { needing } from '../support/skips.mjs';
import { withExamples } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

// An emulated boot on a busy machine can take most of a minute.
vi.setConfig({ testTimeout: 600_000 });
const BOOT = { timeout: 200_000 };

needing(describe, 'stock kernel')('the target vm', () => {
  const mark = `mark=${randomUUID()}`;
  let editor;
  withExamples((opened) => (editor = opened), {
    moreTests: ['test/dap/guest-samples'],
    settings: { 'igt.targets': { vm: vmTarget({ append: mark, kernel: '/no/such/kernel' }) } },
  });
  const item = () => editor.page.locator('.statusbar-item[id$="igt.vm"]');

  test('without a kernel says so when it is chosen and before a build, and takes one from a picker', async () => {
    const error = editor.notification('/no/such/kernel does not exist');
    await editor.target().click();
    await editor.pickItem('disposable virtual machine').click();
    await error.waitFor();
    await editor.command('notifications.clearAll');
    const binary = join(editor.folder, 'build/tests/guest');
    rmSync(binary);
    await editor.command('igt.run', { tests: ['igt@guest@boot-id'] });
    await error.getByRole('button', { name: 'Choose Kernel…' }).click();
    expect(existsSync(binary)).toBe(false);

    const { vm } = vmTarget({ append: mark });
    await editor.chooseFolder(vm.kernel);
    await editor.notification('The target vm boots Linux').waitFor(BOOT);
    const saved = JSON.parse(readFileSync(join(editor.state, 'data/User/settings.json'), 'utf8'));
    expect(saved['igt.targets'].vm.vm).toEqual(vm);
  });

  test('keeps its guest up from one run to the next', async () => {
    await item().getByText('VM off').waitFor();
    await editor.open('tests/sample_vm.c', 'SUBTEST: bind-one-page');
    await editor.clickLens('SUBTEST: bind-one-page', 'Run');
    await item().getByText('VM: ').waitFor();
    await editor.passNotice('igt@sample_vm@bind-one-page: pass').waitFor(BOOT);
    await item().getByText('VM ready').waitFor();
    const guests = qemuProcesses(mark);
    await editor.command('igt.run', { tests: ['igt@guest@boot-id'] });
    await editor.passNotice('igt@guest@boot-id: pass').waitFor();
    expect(guests).toHaveLength(1);
    expect(qemuProcesses(mark)).toEqual(guests);
  });

  test('reports a panic on its subtest and in the console, and goes on', async () => {
    await editor.command('igt.run', { tests: ['igt@guest@panics', 'igt@sample_vm@bind-one-page'] });
    await editor.notification(/1 incomplete.*1 pass|1 pass.*1 incomplete/).waitFor(BOOT);
    await editor.command('igt.vm.showConsole');
    const consoleText = ({ workspace }) =>
      workspace.textDocuments.find(({ uri }) => uri.scheme === 'output' && /Virtual/.test(uri.path))?.getText();
    await until(async () => expect(await editor.evaluate(consoleText)).toContain('Kernel panic - not syncing'));
  });

  test('is stopped and restarted from the status bar, and ends with a killed editor', async () => {
    await item().click();
    await editor.pickItem('Stop').click();
    await item().getByText('VM off').waitFor();
    await until(() => expect(qemuProcesses(mark)).toEqual([]));
    await item().click();
    await editor.pickItem('Restart').click();
    await item().getByText('VM ready').waitFor(BOOT);
    expect(qemuProcesses(mark)).toHaveLength(1);

    const extensionHost = await editor.evaluate(() => process.pid);
    const restarted = editor.nextConnection();
    process.kill(extensionHost, 'SIGKILL');
    await until(() => expect(qemuProcesses(mark)).toEqual([]));
    await restarted;
  });
});
