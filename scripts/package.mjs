// npm run package: the VSIX for the editor, and the npm tarball for the command line.
import { join } from 'node:path';
import { build, npm } from './lib/npm.mjs';
import { announce, main, projectRoot } from './lib/process.mjs';
import { makeVsix, manifest } from './lib/vsix.mjs';

await main(async () => {
  build();
  announce('Packaging the extension');
  console.log(await makeVsix(join(projectRoot, `${manifest.name}-${manifest.version}.vsix`)));
  announce('Packaging the command line');
  npm(['pack', '--ignore-scripts', '--loglevel=warn']);
});
