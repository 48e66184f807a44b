// npm run test:unit [-- VITEST ARGUMENTS]: the tests in test/unit. It installs only npm packages, and builds nothing.
import { conclude, vitest } from './lib/checks.mjs';
import { installNpmPackages } from './lib/npm.mjs';
import { main } from './lib/process.mjs';

await main(() => {
  installNpmPackages();
  conclude([vitest(['--dir', 'test/unit', ...process.argv.slice(2)])]);
});
