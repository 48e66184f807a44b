// npm run watch: bundles with source maps, and again after each change.
import { installNpmPackages } from './lib/npm.mjs';
import { main, run } from './lib/process.mjs';

await main(() => {
  installNpmPackages();
  run(process.execPath, ['esbuild.mjs', '--watch']);
});
