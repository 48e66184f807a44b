// node scripts/coverageScreenshot.mjs IGT KERNEL [FOLDER]: retakes the picture of docs/coverage.md.
// IGT is a built checkout, and KERNEL a build with gcov for the DRM core. One test's file is changed, and put back.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openEditor } from '../test/editor/harness/index.mjs';
import { saveScreenshot } from './lib/photograph.mjs';
import { main, projectRoot } from './lib/process.mjs';

const FILE = 'tests/kms_prop_blob.c';
const PLACE = '\tprop_tests(fd);';
const SUBTEST = `\tigt_describe("A blob cannot be read into a bad address.");
\tigt_subtest("get-blob-fault") {
\t\tstruct drm_mode_get_blob get = {
\t\t\t.blob_id = create_prop(fd),
\t\t\t.length = sizeof(test_mode_valid),
\t\t\t.data = 1,
\t\t};

\t\tdo_ioctl_err(fd, DRM_IOCTL_MODE_GETPROPBLOB, &get, EFAULT);
\t}

`;

await main(async () => {
  const [igt, kernel, folder = join(projectRoot, 'docs/images')] = process.argv.slice(2).map((path) => resolve(path));
  const original = readFileSync(join(igt, FILE));
  const settings = {
    'igt.targets': { vm: { vm: { kernel, qemuArgs: ['-accel', 'tcg'] } } },
    'igt.launch': { target: 'vm' },
    'workbench.activityBar.location': 'hidden',
    'breadcrumbs.enabled': false,
    'editor.minimap.enabled': false,
  };
  const user = execFileSync('stat', ['-c', '%U', igt], { encoding: 'utf8' }).trim();
  const editor = await openEditor(igt, { settings, user, viewport: { width: 1200, height: 640 } });
  const photograph = async (name) => {
    await editor.clickOnTest('kms_prop_blob', 'Run Test with Coverage');
    await editor.page.locator('.test-coverage-bars').first().waitFor({ timeout: 300_000 });
    await editor.command('workbench.action.closePanel');
    await editor.command('notifications.clearAll');
    const source = join(kernel, 'drivers/gpu/drm/drm_property.c');
    const line = readFileSync(source, 'utf8').split('drm_mode_getblob_ioctl(')[0].split('\n').length;
    await editor.evaluate(
      (vscode, path) => vscode.commands.executeCommand('vscode.open', vscode.Uri.file(path)),
      source,
    );
    await editor.command('revealLine', { lineNumber: line, at: 'top' });
    await editor.page.locator('.coverage-deco-hit').first().waitFor();
    await editor.page.waitForTimeout(1500);
    await saveScreenshot(editor.page, join(folder, `${name}.png`));
  };
  try {
    await editor.open(FILE, PLACE);
    await editor.status().waitFor();
    await editor.filterTests('kms_prop_blob');
    await editor.expandTestsTo('kms_prop_blob');
    await photograph('uncovered');
    await editor.command('testing.coverage.close');
    await editor.open(FILE, PLACE);
    await editor.replace(PLACE, SUBTEST + PLACE);
    await editor.command('workbench.action.files.save');
    await editor.page.waitForTimeout(3000);
    await photograph('covered');
  } finally {
    await editor.close();
    writeFileSync(join(igt, FILE), original);
  }
});
