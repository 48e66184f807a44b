import { expect, test } from 'vitest';
import { filesToRerun, tally, withRerun } from '../../scripts/lib/testReport.mjs';

const suite = (name, status, tests = { one: status }) => ({
  name: `/src/test/${name}`,
  status,
  assertionResults: Object.entries(tests).map(([fullName, status]) => ({ fullName, status })),
});
const never = () => undefined;

test('only browser tests run again, and that erases no other failure', () => {
  const first = { suites: [suite('editor/a.test.mjs', 'failed'), suite('dap/b.test.ts', 'failed')], errors: 1 };
  expect(filesToRerun(first)).toEqual(['/src/test/editor/a.test.mjs']);
  const second = { suites: [suite('editor/a.test.mjs', 'passed')], errors: 0 };
  expect(tally(withRerun(first, second), never)).toMatchObject({ passed: 1, failed: 2 });
  expect(tally(withRerun(first, { suites: [], errors: 0 }), never)).toMatchObject({ passed: 0, failed: 3 });
});

test('a skip is named with its reason, and one without a reason fails', () => {
  const report = { suites: [suite('a.test.ts', 'passed', { excused: 'skipped', forgotten: 'todo' })], errors: 0 };
  expect(tally(report, (title) => (title === 'excused' ? 'there is no build' : undefined))).toEqual({
    passed: 0,
    failed: 1,
    skipped: 1,
    notes: [
      'Skipped, because there is no build:',
      '  test/a.test.ts: excused',
      'Counted as failed, because they should have run:',
      '  test/a.test.ts: forgotten',
    ],
  });
});

test('a file that cannot be loaded fails', () => {
  expect(tally({ suites: [suite('a.test.ts', 'failed', {})], errors: 0 }, never).failed).toBe(1);
});
