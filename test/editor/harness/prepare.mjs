import { join } from 'node:path';
import { downloadAndUnzipVSCode } from '@vscode/test-electron';
import { cacheFolder, installCodeServer } from '../../../scripts/lib/codeServer.mjs';
import { announce } from '../../../scripts/lib/process.mjs';
import { installSystemPackages, packagesFor } from '../../../scripts/lib/system.mjs';

// The same release as code-server's, so that one set of selectors serves both.
const version = '1.100.3';

/** Gets an editor ready. Returns the path of desktop VS Code, or `code-server`; IGT_TEST_EDITOR overrides it. */
export async function prepareEditor() {
  const editor = process.env.IGT_TEST_EDITOR ?? (await downloadDesktop()) ?? 'code-server';
  if (editor === 'code-server') installCodeServer();
  else if (process.platform === 'linux') installSystemPackages(packagesFor.headlessDesktop);
  return editor;
}

async function downloadDesktop() {
  try {
    // The downloader retries for a long time where there is no network.
    const releases = 'https://update.code.visualstudio.com/api/releases/stable';
    if (!(await fetch(releases, { method: 'HEAD', signal: AbortSignal.timeout(4000) })).ok) throw new Error('refused');
    return await downloadAndUnzipVSCode({ version, cachePath: join(cacheFolder, 'vscode') });
  } catch {
    announce('VS Code cannot be downloaded, so the editor tests run in code-server');
    return undefined;
  }
}
