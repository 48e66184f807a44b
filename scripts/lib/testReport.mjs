// Judges vitest's JSON reports. A report is `{ suites, errors }`: its test files, and how many errors belong to no test.

/** These drive a browser, whose own races can fail a sound test. */
const DRIVES_BROWSER = /\/test\/editor\/[^/]+$/;

export function filesToRerun({ suites }) {
  return suites.filter(({ status, name }) => status === 'failed' && DRIVES_BROWSER.test(name)).map(({ name }) => name);
}

/** The second run replaces the results of its own files, and nothing else. */
export function withRerun(first, second) {
  const rerun = new Map(second.suites.map((suite) => [suite.name, suite]));
  return { suites: first.suites.map((suite) => rerun.get(suite.name) ?? suite), errors: first.errors + second.errors };
}

/** A skip for which `reasonToSkip` has no reason counts as a failure. `notes` name each skip and its reason. */
export function tally({ suites, errors }, reasonToSkip) {
  const counts = { passed: 0, failed: errors, skipped: 0 };
  const skips = new Map();
  for (const { status, name, assertionResults: tests } of suites) {
    // A file that fails to load or to set up has no failed test of its own.
    if (status === 'failed' && !tests.some((test) => test.status === 'failed')) counts.failed++;
    for (const test of tests) {
      if (test.status === 'passed' || test.status === 'failed') {
        counts[test.status]++;
        continue;
      }
      const reason = reasonToSkip(test.fullName);
      counts[reason ? 'skipped' : 'failed']++;
      const heading = reason ? `Skipped, because ${reason}:` : 'Counted as failed, because they should have run:';
      skips.set(heading, [
        ...(skips.get(heading) ?? []),
        `  ${name.replace(/^.*\/test\//, 'test/')}: ${test.fullName}`,
      ]);
    }
  }
  return { ...counts, notes: [...skips].flat(2) };
}
