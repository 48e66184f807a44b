// The linters and the test runner. Each gives counts of what passed, failed and was skipped.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { reasonToSkip } from '../../test/support/skips.mjs';
import { announce, findProgram, projectRoot, succeeds } from './process.mjs';
import { filesToRerun, tally, withRerun } from './testReport.mjs';

const LINTERS = [
  ['eslint'],
  ['tsc'],
  ['knip', '--no-progress'],
  // Without the tests, so that code which only a test uses counts as dead.
  ['knip', '--no-progress', '--production'],
  ['prettier', '--check', '--log-level=warn', '.'],
];

const toolPath = (name) => join(projectRoot, 'node_modules/.bin', name);

function checkGuestScripts() {
  if (!findProgram('shellcheck'))
    return { skipped: 1, notes: ["Skipped the guest's scripts: ShellCheck is not installed"] };
  announce('shellcheck');
  const cwd = join(projectRoot, 'client/src/runner/targets/vm/guest');
  const scripts = readdirSync(cwd).filter((name) => name.endsWith('.sh'));
  return succeeds('shellcheck', scripts, { cwd }) ? { passed: 1 } : { failed: 1 };
}

export function lint() {
  const counts = LINTERS.map(([name, ...args]) => {
    announce(name);
    return succeeds(toolPath(name), args) ? { passed: 1 } : { failed: 1 };
  });
  return [...counts, checkGuestScripts()];
}

/** The test files that vitest would run for these arguments. */
export function testFiles(args) {
  const listed = execFileSync(toolPath('vitest'), ['list', ...args, '--filesOnly', '--json'], { cwd: projectRoot });
  return JSON.parse(listed).map(({ file }) => relative(projectRoot, file));
}

function runFiles(args) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-test-'));
  const [report, errorCount] = ['report.json', 'errors'].map((name) => join(folder, name));
  const reporters = ['default', 'json', './scripts/lib/errorCounter.mjs'].map((name) => `--reporter=${name}`);
  const env = { ...process.env, IGT_TEST_ERROR_COUNT: errorCount };
  const succeeded = succeeds(toolPath('vitest'), ['run', ...reporters, `--outputFile.json=${report}`, ...args], {
    env,
  });
  const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined);
  const suites = read(report)?.testResults ?? [];
  const isUnexplained = !succeeded && !suites.some(({ status }) => status === 'failed');
  const errors = read(errorCount) || Number(isUnexplained);
  rmSync(folder, { recursive: true });
  return { suites, errors };
}

export function vitest(args) {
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

export function conclude(counts) {
  const total = (word) => counts.reduce((sum, count) => sum + (count[word] ?? 0), 0);
  for (const note of counts.flatMap(({ notes = [] }) => notes)) console.log(note);
  console.log(`${total('passed')} passed, ${total('failed')} failed, ${total('skipped')} skipped`);
  process.exitCode = total('failed') > 0 ? 1 : 0;
}
