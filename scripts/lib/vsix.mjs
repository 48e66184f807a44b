import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeLicences } from './licences.mjs';
import { projectRoot } from './process.mjs';

export const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));

/** Packages the last build, and returns what vsce printed. */
export function makeVsix(path) {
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
    writeFileSync(join(stage, 'README.md'), withoutRelativeLinks(readFileSync(join(projectRoot, 'README.md'), 'utf8')));
    const flags = ['--no-dependencies', '--allow-missing-repository', '--out', path];
    const vsce = join(projectRoot, 'node_modules/.bin/vsce');
    const { status, stdout, stderr } = spawnSync(vsce, ['package', ...flags], { cwd: stage, encoding: 'utf8' });
    if (status !== 0) throw new Error(`vsce failed:\n${stdout}${stderr}`);
    return stdout + stderr;
  } finally {
    rmSync(stage, { recursive: true });
  }
}

/** The editor's page for an extension can show only pictures and links that are on the web. */
function withoutRelativeLinks(markdown) {
  return markdown.replace(/^!\[.*\]\((?!https:).*\)\n+/gm, '').replace(/\[([^\]]*)\]\((?!https:)[^)]*\)/g, '$1');
}
