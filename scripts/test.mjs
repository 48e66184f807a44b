// npm test [-- VITEST ARGUMENTS]: every check, with one closing count.
import { mkdtempSync, readFileSync, rmSync, existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from './lib/npm.mjs';
import { announce, main, succeeds } from './lib/process.mjs';
import { installSystemPackages, packagesFor } from './lib/system.mjs';

const tool = (name, ...args) => succeeds(join('node_modules/.bin', name), args);

function check(name, ...args) {
  announce(name);
  return tool(name, ...args) ? { passed: 1 } : { failed: 1 };
}

/** The results of each test file, and whether vitest itself was content. */
function runFiles(args) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-test-'));
  const file = join(folder, 'report.json');
  const succeeded = tool('vitest', 'run', '--reporter=default', '--reporter=json', `--outputFile=${file}`, ...args);
  const suites = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).testResults : [];
  rmSync(folder, { recursive: true });
  return { succeeded, suites };
}

/** These drive a browser, gdb and sshd, whose own races can fail a sound test. */
const DRIVES_REAL_TOOLS = /\/test\/(editor|dap|package)\/[^/]+$/;

function vitest(args) {
  announce('vitest');
  let { succeeded, suites } = runFiles(args);
  const again = suites.filter(({ status }) => status === 'failed').map(({ name }) => name);
  if (again.length > 0 && args.length === 0 && again.every((name) => DRIVES_REAL_TOOLS.test(name))) {
    announce(`Failed once, and run a second time: ${again.join(', ')}`);
    const second = runFiles(again);
    suites = [...suites.filter(({ name }) => !again.includes(name)), ...second.suites];
    ({ succeeded } = second);
  }
  const statuses = suites.flatMap((suite) => {
    const own = suite.assertionResults.map((test) => test.status);
    // A file that fails to load or to set up has no failed test of its own.
    return suite.status === 'failed' && !own.includes('failed') ? [...own, 'failed'] : own;
  });
  const [passed, failed] = ['passed', 'failed'].map((word) => statuses.filter((status) => status === word).length);
  return { passed, failed: Math.max(failed, succeeded ? 0 : 1), skipped: statuses.length - passed - failed };
}

await main(async () => {
  build();
  installSystemPackages([...packagesFor.examples, ...packagesFor.tests]);
  // These need the npm packages that were only just installed.
  const { prepareEditor } = await import('../test/editor/harness/prepare.mjs');
  process.env.IGT_TEST_EDITOR = await prepareEditor();

  const args = process.argv.slice(2);
  const counts = [...(args.length > 0 ? [] : [check('eslint'), check('tsc')]), vitest(args)];
  const total = (word) => counts.reduce((sum, count) => sum + (count[word] ?? 0), 0);
  console.log(`${total('passed')} passed, ${total('failed')} failed, ${total('skipped')} skipped`);
  process.exitCode = total('failed') > 0 ? 1 : 0;
});
