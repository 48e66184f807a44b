import { execFileSync } from 'node:child_process';
import { announce } from './process.mjs';
import { installSystemPackages } from './system.mjs';

/** With a palette, since the manual's pictures are shipped in the VSIX. */
export async function saveScreenshot(page, path) {
  announce(path);
  installSystemPackages(['pngquant']);
  await page.screenshot({ path, animations: 'disabled' });
  execFileSync('pngquant', ['--force', '--nofs', '--strip', '--output', path, path]);
}
