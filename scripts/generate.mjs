// npm run generate: rewrites the parts of package.json and the manual that come from the source.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installNpmPackages } from './lib/npm.mjs';
import { main, projectRoot } from './lib/process.mjs';

await main(async () => {
  installNpmPackages();
  const { filesWithLaunchAttributes } = await import('./lib/launchAttributes.mjs');
  for (const [name, text] of Object.entries(await filesWithLaunchAttributes())) {
    writeFileSync(join(projectRoot, name), text);
  }
});
