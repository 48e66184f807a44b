// npm test [-- VITEST ARGUMENTS]: every check, with one closing count.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { reasonToSkip } from '../test/support/skips.mjs';
import { build } from './lib/npm.mjs';
import { announce, main, succeeds } from './lib/process.mjs';
import { downloadStockKernel } from './lib/stockKernel.mjs';
import { installSystemPackages, packagesFor } from './lib/system.mjs';
import { filesToRerun, tally, withRerun } from './lib/testReport.mjs';

const CHECKS = [['eslint'], ['tsc'], ['prettier', '--check', '--log-level=warn', '.']];

const tool = (name, args, options) => succeeds(join('node_modules/.bin', name), args, options);

function check([name, ...args]) {
  announce(name);
  return tool(name, args) ? { passed: 1 } : { failed: 1 };
}

function runFiles(args) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-test-'));
  const [report, errorCount] = ['report.json', 'errors'].map((name) => join(folder, name));
  const reporters = ['default', 'json', './scripts/lib/errorCounter.mjs'].map((name) => `--reporter=${name}`);
  const env = { ...process.env, IGT_TEST_ERROR_COUNT: errorCount };
  const succeeded = tool('vitest', ['run', ...reporters, `--outputFile.json=${report}`, ...args], { env });
  const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined);
  const suites = read(report)?.testResults ?? [];
  const isUnexplained = !succeeded && !suites.some(({ status }) => status === 'failed');
  const errors = read(errorCount) || Number(isUnexplained);
  rmSync(folder, { recursive: true });
  return { suites, errors };
}

function vitest(args) {
  announce('vitest');
  let report = runFiles(args);
  const again = args.length > 0 ? [] : filesToRerun(report);
  if (again.length > 0) {
    announce(`Failed once, and run a second time: ${again.join(', ')}`);
    report = withRerun(report, runFiles(again));
  }
  const isFiltered = args.some((word) => /^(-t|--testNamePattern)/.test(word));
  return tally(report, isFiltered ? () => 'tests were chosen by name' : reasonToSkip);
}

await main(async () => {
  build();
  installSystemPackages([...packagesFor.examples, ...packagesFor.tests, ...packagesFor.virtualMachine]);
  downloadStockKernel();
  // These need the npm packages that were only just installed.
  const { prepareEditor } = await import('../test/editor/harness/prepare.mjs');
  process.env.IGT_TEST_EDITOR = await prepareEditor();

  const args = process.argv.slice(2);
  const counts = [...(args.length > 0 ? [] : CHECKS.map(check)), vitest(args)];
  const total = (word) => counts.reduce((sum, count) => sum + (count[word] ?? 0), 0);
  for (const note of counts.flatMap(({ notes = [] }) => notes)) console.log(note);
  console.log(`${total('passed')} passed, ${total('failed')} failed, ${total('skipped')} skipped`);
  process.exitCode = total('failed') > 0 ? 1 : 0;
});
