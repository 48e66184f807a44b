import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { resolveCliPathFromVSCodeExecutablePath } from '@vscode/test-electron';
import { _electron, chromium } from 'playwright-core';
import * as codeServer from '../../../scripts/lib/codeServer.mjs';
import { findProgram, projectRoot } from '../../../scripts/lib/process.mjs';
import { browsers } from '../../../scripts/lib/system.mjs';

const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((part) => `--disable-${part}`);

// Each launcher returns the workbench's page, and gives `onClose` what ends each thing that it starts.

export async function launchCodeServer(command, { folder, state, vsix, flags, env, ids, viewport, scale, onClose }) {
  const executablePath = findProgram(...browsers);
  if (!executablePath) throw new Error('The editor tests need chromium on the PATH.');
  if (vsix) {
    const [program, ...args] = [...command, ...codeServer.stateFlags(state), '--install-extension', vsix];
    execFileSync(program, args, {
      cwd: state,
      env: { ...process.env, EXTENSIONS_GALLERY: '{}', ...env },
      ...ids,
    });
  } else codeServer.linkExtension(state);
  const server = await codeServer.startCodeServer({ command, state, flags: ['--auth', 'none', ...flags], env, ...ids });
  onClose(server.stop);
  const browser = await chromium.launch({ executablePath, args: quiet });
  onClose(() => browser.close());
  const page = await browser.newPage({ viewport, deviceScaleFactor: scale });
  await page.goto(codeServer.editorAddress(server.host, folder), { timeout: 0 });
  return page;
}

export async function launchDesktop(executablePath, { folder, state, vsix, flags, env, viewport, onClose }) {
  const folders = [`--user-data-dir=${join(state, 'data')}`, `--extensions-dir=${join(state, 'extensions')}`];
  const common = ['--no-sandbox', ...folders];
  if (vsix) {
    execFileSync(resolveCliPathFromVSCodeExecutablePath(executablePath), [...common, '--install-extension', vsix]);
  }
  const display = process.platform === 'linux' ? await startDisplay(viewport, onClose) : {};
  const extension = vsix ? [] : [`--extensionDevelopmentPath=${projectRoot}`];
  const app = await _electron.launch({
    executablePath,
    args: [...common, ...extension, ...flags, '--disable-gpu', '--disable-updates', '--skip-release-notes', folder],
    env: { ...process.env, ...env, ...display },
  });
  onClose(() => app.close());
  const page = await app.firstWindow();
  await page.setViewportSize(viewport);
  return page;
}

/** A screen of its own, so that windows of tests that run side by side do not take each other's focus. */
async function startDisplay({ width, height }, onClose) {
  const screen = spawn('Xvfb', ['-displayfd', '1', '-screen', '0', `${width}x${height}x24`], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  onClose(() => screen.kill());
  const [number] = await once(screen.stdout, 'data');
  return { DISPLAY: `:${String(number).trim()}` };
}
