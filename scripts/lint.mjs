// npm run lint: the checks that run no test. It installs only npm packages.
import { conclude, lint } from './lib/checks.mjs';
import { installNpmPackages } from './lib/npm.mjs';
import { main } from './lib/process.mjs';

await main(() => {
  installNpmPackages();
  conclude(lint());
});
