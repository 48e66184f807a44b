// npm test [-- VITEST ARGUMENTS]: every check, or the chosen test files, with one closing count.
import { conclude, lint, testFiles, vitest } from './lib/checks.mjs';
import { build } from './lib/npm.mjs';
import { main } from './lib/process.mjs';
import { needsOf, obtain } from './lib/testNeeds.mjs';

await main(async () => {
  const args = process.argv.slice(2);
  build();
  await obtain([...needsOf(testFiles(args)), ...(args.length > 0 ? [] : ['shellcheck'])]);
  conclude([...(args.length > 0 ? [] : lint()), vitest(args)]);
});
