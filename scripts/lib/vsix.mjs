import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeLicences } from './licences.mjs';
import { projectRoot } from './process.mjs';

const PAGE = join(projectRoot, 'media/extension-page.md');

export const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));

/** Packages the last build, and returns what vsce printed. */
export async function makeVsix(path) {
  writeLicences();
  const stage = mkdtempSync(join(tmpdir(), 'igt-vsix-'));
  try {
    // The manifest's `files` chooses among these, for vsce as it does for npm.
    for (const entry of new Set(manifest.files.map((pattern) => pattern.split('/')[0]))) {
      if (existsSync(join(projectRoot, entry)))
        cpSync(join(projectRoot, entry), join(stage, entry), { recursive: true });
    }
    const shipped = { ...manifest, scripts: undefined, devDependencies: undefined };
    writeFileSync(join(stage, 'package.json'), JSON.stringify(shipped, null, 2));
    writeFileSync(join(stage, 'README.md'), `# ${manifest.displayName}\n`);
    const flags = ['--no-dependencies', '--allow-missing-repository', '--out', path];
    const vsce = join(projectRoot, 'node_modules/.bin/vsce');
    const { status, stdout, stderr } = spawnSync(vsce, ['package', ...flags], { cwd: stage, encoding: 'utf8' });
    if (status !== 0) throw new Error(`vsce failed:\n${stdout}${stderr}`);
    await putPage(path);
    return stdout + stderr;
  } finally {
    rmSync(stage, { recursive: true });
  }
}

/**
 * The Extensions view shows no picture from the extension's folder, so the page holds its pictures as data URLs.
 * It goes in after vsce, which allows only pictures on the web.
 */
async function putPage(vsix) {
  const dataUrl = (path) => `data:image/png;base64,${readFileSync(join(dirname(PAGE), path), 'base64')}`;
  const page = readFileSync(PAGE, 'utf8').replace(/(?<=^!\[.*\]\().*\.png(?=\)$)/gm, dataUrl);
  // Not at the top, since `npm run package` loads this file before it installs anything.
  const { default: JSZip } = await import('jszip');
  const zip = await JSZip.loadAsync(readFileSync(vsix));
  zip.file(zip.file(/^extension\/readme\.md$/i)[0].name, page, { createFolders: false });
  writeFileSync(vsix, await zip.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE' }));
}
