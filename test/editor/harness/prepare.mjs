import { join } from 'node:path';
import { downloadAndUnzipVSCode } from '@vscode/test-electron';
import { cacheFolder } from '../../../scripts/lib/cache.mjs';
import { installCodeServer } from '../../../scripts/lib/codeServer.mjs';
import { installSystemPackages, packagesFor } from '../../../scripts/lib/system.mjs';

// The same release as code-server's, so that one set of selectors serves both.
const version = '1.100.3';

/** IGT_TEST_EDITOR is `code-server`, `desktop`, or the path of a desktop VS Code. Gives that path, if there is one. */
export async function prepareEditor() {
  const editor = process.env.IGT_TEST_EDITOR || 'code-server';
  if (editor === 'code-server') {
    installSystemPackages(['chromium']);
    return void installCodeServer();
  }
  if (process.platform === 'linux') installSystemPackages(packagesFor.headlessDesktop);
  return editor === 'desktop' ? downloadAndUnzipVSCode({ version, cachePath: join(cacheFolder, 'vscode') }) : editor;
}
