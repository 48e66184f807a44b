import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { projectRoot } from '../../../scripts/lib/process.mjs';
import { listenForDriver } from './driver.mjs';
import { Editor, patience } from './editor.mjs';
import { launchCodeServer, launchDesktop } from './launch.mjs';
import { prepareEditor } from './prepare.mjs';

export { until } from './editor.mjs';

/** Everything that changes what an editor shows stays at VS Code's default, as users have it. */
const harnessSettings = {
  // Playwright can read neither a native dialog nor a terminal that is drawn on a canvas.
  'window.dialogStyle': 'custom',
  'terminal.integrated.gpuAcceleration': 'off',
  // These are the desktop's defaults. A browser saves after a delay, and follows the system's colours.
  'files.autoSave': 'off',
  'workbench.colorTheme': 'Default Dark Modern',
  // The tests ask no other machine.
  'json.schemaDownload.enable': false,
  'telemetry.telemetryLevel': 'off',
};

/**
 * Opens a folder or a .code-workspace file in a clean, real VS Code.
 *
 * - `vsix`: install this package, rather than load the checkout's dist/.
 * - `user`: run the editor as this user (needs root; always code-server).
 * - `trusted`: false leaves the folder in Restricted Mode.
 * - `settings`, `env`, `viewport`, `scale`: user settings, the editor's environment, and the window.
 */
export async function openEditor(folder, options = {}) {
  const { vsix, user, trusted = true, settings, viewport = { width: 1280, height: 800 }, scale = 1 } = options;
  const state = mkdtempSync(join(tmpdir(), 'igt-editor-'));
  const cleanups = [() => rmSync(state, { recursive: true, force: true, maxRetries: 5 })];
  const onClose = (cleanup) => cleanups.unshift(cleanup);
  const close = async () => {
    for (const cleanup of cleanups.splice(0)) await cleanup();
  };
  try {
    mkdirSync(join(state, 'data/User'), { recursive: true });
    writeFileSync(join(state, 'data/User/settings.json'), JSON.stringify({ ...harnessSettings, ...settings }));
    cpSync(fileURLToPath(new URL('driver', import.meta.url)), join(state, 'extensions/driver'), { recursive: true });
    const socket = join(state, 'driver');
    const driver = await listenForDriver(socket);
    onClose(driver.close);
    const ids = user ? handOver(state, user) : {};
    const env = { IGT_TEST_DRIVER: socket, HOME: state, XDG_DATA_HOME: state, ...options.env };
    const flags = trusted ? ['--disable-workspace-trust'] : [];
    const launch = { folder, state, vsix, flags, env, ids, viewport, scale, onClose };
    const { desktop, codeServer } = await prepareEditor(Boolean(user));
    const page = await (desktop ? launchDesktop(desktop, launch) : launchCodeServer(codeServer, launch));
    page.setDefaultTimeout(patience);
    // No extension starts before this is answered.
    if (!trusted) await page.getByText("No, I don't trust the authors").click();
    await driver.connected;
    const reload = () =>
      Promise.all([
        driver.nextConnection(),
        driver.evaluate(
          (vscode) => void setTimeout(() => vscode.commands.executeCommand('workbench.action.reloadWindow')),
        ),
      ]);
    const { evaluate, nextConnection } = driver;
    return new Editor({ folder, state, page, evaluate, reload, nextConnection, close });
  } catch (error) {
    await close();
    throw error;
  }
}

function handOver(folder, user) {
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, user])));
  execFileSync('chown', ['-R', `${uid}:${gid}`, folder]);
  return { uid, gid };
}

/** A built copy of examples/ that a test may change, with the C files of some more folders. */
export function copyExamples(moreTests = []) {
  const parent = mkdtempSync(join(tmpdir(), 'igt-examples-'));
  const folder = join(parent, 'examples');
  const source = join(projectRoot, 'examples');
  cpSync(source, folder, { recursive: true, filter: (path) => path !== join(source, 'build') });
  for (const more of moreTests) cpSync(more, join(folder, 'tests'), { recursive: true });
  execFileSync('make', ['--silent', '-C', folder]);
  return { folder, remove: () => rmSync(parent, { recursive: true, force: true }) };
}
