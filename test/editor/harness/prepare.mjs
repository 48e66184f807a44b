import { basename, dirname, join } from 'node:path';
import { downloadAndUnzipVSCode } from '@vscode/test-electron';
import { cacheFolder } from '../../../scripts/lib/cache.mjs';
import { installCodeServer, pinnedCodeServer } from '../../../scripts/lib/codeServer.mjs';
import { installSystemPackages, packagesFor } from '../../../scripts/lib/system.mjs';

// The same release as code-server's, so that one set of selectors serves both.
const version = '1.100.3';

/**
 * IGT_TEST_EDITOR is `code-server`, `desktop`, or the path of either program. Gives the path of a desktop VS Code, or
 * else the command that starts code-server.
 */
export async function prepareEditor(needsCodeServer = false) {
  const editor = process.env.IGT_TEST_EDITOR || 'code-server';
  if (basename(editor) !== 'code-server' && !needsCodeServer) return { desktop: await prepareDesktop(editor) };
  installSystemPackages(['chromium']);
  // Its script takes the first `node` on the PATH, and its native modules need the one that came with it.
  if (editor.endsWith('/code-server'))
    return { codeServer: ['env', `PATH=${dirname(editor)}:${process.env.PATH}`, editor] };
  installCodeServer();
  return { codeServer: pinnedCodeServer };
}

function prepareDesktop(editor) {
  if (process.platform === 'linux') installSystemPackages(packagesFor.headlessDesktop);
  return editor === 'desktop' ? downloadAndUnzipVSCode({ version, cachePath: join(cacheFolder, 'vscode') }) : editor;
}
