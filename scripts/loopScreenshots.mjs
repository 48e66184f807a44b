// node scripts/loopScreenshots.mjs IGT KERNEL [FOLDER]: retakes the pictures of docs/patch-to-verdict.md.
// IGT is a built checkout without changes of its own. One test's file is changed, and put back.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openEditor } from '../test/editor/harness/index.mjs';
import { saveScreenshot } from './lib/photograph.mjs';
import { main, projectRoot } from './lib/process.mjs';

const FILE = 'tests/core_auth.c';
const SOUND = '(pid == client_pid || is_local_tid(pid))';

const MAIL = `Series: tests/core_auth: Simplify check_auth
CI Bug Log - changes from IGT_1 -> IGTPW_2
**FAILURE**
#### Possible regressions ####
  * igt@core_auth@getclient-simple:
    - bat-a: [PASS][1] -> [FAIL][2] +1 other test fail
    - bat-b: [PASS][1] -> [FAIL][2]
  * igt@kms_flip@basic-plain-flip@a-edp1:
    - bat-b: [PASS][1] -> [DMESG-WARN][2]
   [1]: https://ci.example/before.html
   [2]: https://ci.example/after.html
#### Issues hit ####
  * igt@vgem_basic@unload:
    - bat-a: [PASS][1] -> [SKIP][2] ([i915#1])
`;

async function walkThrough(editor, photograph) {
  await editor.target().click();
  await editor.pickItem('virtual machine').click();
  await editor.target().getByText('vm').waitFor();
  await editor.command('igt.run', { tests: ['igt@core_auth'] });
  await editor.passNotice('4 results: 4 pass').waitFor();
  await editor.reset();

  await editor.open(FILE, SOUND);
  await editor.replace(SOUND, '!is_local_tid(pid)');
  await editor.command('igt.runAffected');
  await editor.notification('regressed since the previous results on vm').waitFor();
  await editor.command('igt.changes.focus');
  await editor.command('igt.revealTest', editor.folder, 'igt@core_auth@getclient-simple');
  await editor.changeRow('pass → fail').waitFor();
  await photograph('regressed');

  await editor.reset();
  const mail = join(editor.state, 'ci.eml');
  writeFileSync(mail, MAIL);
  await editor.evaluate(
    (vscode, path) => vscode.commands.executeCommand('igt.openResults', vscode.Uri.file(path)),
    mail,
  );
  await editor.webview().getByText('Your changes can reach 1').waitFor();
  await photograph('mail');

  await editor.reset();
  await editor.open(FILE, '!is_local_tid(pid)');
  await editor.replace('!is_local_tid(pid)', 'is_local_tid(pid)');
  await editor.command('igt.runAffected');
  await editor.passNotice('fixed since the previous results on vm').waitFor();
  await photograph('fixed');

  await editor.reset();
  await editor.startCommand('igt.openResults');
  await editor.pickItem('4 pass').waitFor();
  await photograph('earlier-runs');
}

await main(async () => {
  const [igt, kernel, folder = join(projectRoot, 'docs/images')] = process.argv.slice(2).map((path) => resolve(path));
  const original = readFileSync(join(igt, FILE));
  const settings = {
    'igt.targets': { vm: { vm: { kernel, qemuArgs: ['-accel', 'tcg'] } } },
    'workbench.activityBar.location': 'hidden',
    'breadcrumbs.enabled': false,
    'testing.automaticallyOpenPeekView': 'never',
    'testing.automaticallyOpenTestResults': 'neverOpen',
  };
  const editor = await openEditor(igt, { settings, viewport: { width: 1200, height: 720 }, scale: 1.25 });
  const photograph = async (name) => {
    // Toasts slide in.
    await editor.page.waitForTimeout(1500);
    await saveScreenshot(editor.page, join(folder, `${name}.png`));
  };
  try {
    await editor.command('workbench.view.testing.focus');
    const { x, y, width, height } = await editor.page.locator('.part.sidebar').boundingBox();
    await editor.page.mouse.move(x + width, y + height / 2);
    await editor.page.mouse.down();
    await editor.page.mouse.move(x + 430, y + height / 2, { steps: 3 });
    await editor.page.mouse.up();
    await walkThrough(editor, photograph).catch(async (error) => {
      await photograph('stuck');
      throw error;
    });
  } finally {
    await editor.close();
    writeFileSync(join(igt, FILE), original);
  }
});
