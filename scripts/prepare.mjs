// npm runs this when it installs the project from a git URL, where there is no dist/ yet.
import { writeLicences } from './lib/licences.mjs';
import { build } from './lib/npm.mjs';
import { main } from './lib/process.mjs';

await main(() => {
  build();
  writeLicences();
});
