import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AffectedSet } from '../../../../client/src/runner/affected';
import { openAnyResults } from '../../../../client/src/runner/results/anyResults';
import { readBaseline } from '../../../../client/src/runner/results/compare/baseline';
import { changeOf, countChanges, groupChanges } from '../../../../client/src/runner/results/compare/change';
import { makeFolder } from '../../../support/disk';

async function baselineIn(files) {
  const root = makeFolder(files);
  const compare = await readBaseline(join(root, Object.keys(files)[0]), { root }, () => undefined);
  return (test, result) => compare({ test, result, seconds: 0, message: '' });
}

test.each([
  ['pass', 'fail', 'regressed'],
  ['skip', 'crash', 'regressed'],
  ['pass', 'dmesg-warn', 'regressed'],
  ['timeout', 'pass', 'fixed'],
  ['fail', 'skip', 'changed'],
  ['fail', 'crash', 'regressed'],
  ['fail', 'timeout', 'regressed'],
  ['fail', 'incomplete', 'regressed'],
  ['fail', 'abort', 'regressed'],
  ['fail', 'dmesg-fail', 'regressed'],
  ['timeout', 'crash', 'regressed'],
  ['crash', 'fail', 'changed'],
  ['pass', 'notrun', 'changed'],
  ['notrun', 'fail', 'new'],
  [undefined, 'pass', 'new'],
  ['fail', 'fail', 'same'],
])('%s, then %s, is %s', (before, now, change) => {
  expect(changeOf(before, now)).toBe(change);
});

test('regressions come first, and a test that failed one repeat is not fixed', async () => {
  const tests = {
    'igt@a@s3': { result: 'pass' },
    'igt@a@b': { result: 'fail' },
    'igt@a@c': { result: 'fail' },
    'igt@a@d': { result: 'pass' },
  };
  const compare = await baselineIn({ 'saved.txt': JSON.stringify({ tests }) });
  const now = ['b pass', 'c pass', 'c fail', 'd skip', 'e fail', 'S3 fail', 'S3 fail'].map((each) =>
    compare(...`igt@a@${each}`.split(' ')),
  );
  expect(countChanges(groupChanges(now))).toBe(
    '1 regressed, 1 failing with no earlier result, 1 fixed, 1 newly skipped',
  );
});

test("DRM CI's files expect a pass of what they do not list", async () => {
  const compare = await baselineIn({
    'a-fails.txt': '\ufeffa@b,Fail\r\n\r\n"a@c";"Timeout"\r\n',
    'a-flakes.txt': '# Board: x\na@d\n',
  });
  expect(compare('igt@a@b', 'pass').change).toBe('fixed');
  expect(compare('igt@a@b@pipe-A', 'fail').change).toBe('same');
  expect(compare('igt@a@b@pipe-B', 'pass').change).toBe('same');
  expect(compare('igt@a@c', 'timeout').change).toBe('same');
  expect(compare('igt@a@d', 'fail')).toMatchObject({ change: 'changed', flaky: true });
  expect(compare('igt@a@e', 'fail').change).toBe('regressed');
});

test('the flakes beside a fails file are found if both end in capitals', async () => {
  const compare = await baselineIn({ 'a-fails.TXT': 'a@b,Fail\n', 'a-flakes.TXT': 'a@d\n' });
  expect(compare('igt@a@d', 'fail')).toMatchObject({ flaky: true });
});

test('a baseline that cannot be one is refused with the cause', async () => {
  await expect(baselineIn({ 'a-fails.txt': 'a@b,Fail\na@c,Flail\n' })).rejects.toThrow('a-fails.txt:2: "a@c,Flail"');
  await expect(baselineIn({ 'a-skips.txt': 'a.*\n' })).rejects.toThrow('Give it as a blocklist');
  await expect(baselineIn({ mail: 'CI Bug Log - changes from A -> B\n' })).rejects.toThrow('is a CI mail');
});

test('a result that cannot be read is named, and the others are kept', async () => {
  const tests = { 'igt@a@b': { result: ' PASS' }, 'igt@a@c': { result: 'passed' }, 'igt@a@d': {} };
  const root = makeFolder({ 'results.json': JSON.stringify({ tests }) });
  expect(await openAnyResults(join(root, 'results.json'), { root })).toMatchObject({
    results: [{ test: 'igt@a@b', result: 'pass' }],
    warning: expect.stringContaining('igt@a@c has no result that igt_runner knows, nor have 1 more'),
  });
});

test('chosen names are narrowed to the affected ones', () => {
  const tests = ['igt@a@x-1', 'igt@a@Y', 'igt@open'].map((name) => ({ name, reason: 'it changed' }));
  const affected = new AffectedSet({ tests, unjudged: [] });
  expect(affected.among(['igt@a', 'igt@b'])).toEqual(['igt@a@x-1', 'igt@a@Y']);
  expect(affected.among(['igt@a@x-*', 'igt@a@y@pipe', 'igt@a@z', 'igt@open@any'])).toEqual([
    'igt@a@x-1',
    'igt@a@y@pipe',
    'igt@open@any',
  ]);
});

test("DRM CI's files are read as deqp-runner reads them", async () => {
  const compare = await baselineIn({
    'a-fails.txt': 'a@b,UnexpectedImprovement(Skip)\n',
    'a-flakes.txt': 'kms_flip@.*-(vs|VS){1,2}-suspend\nkms_plane@pixel\n',
  });
  expect(compare('igt@a@b', 'skip').change).toBe('same');
  expect(compare('igt@kms_flip@flip-vs-suspend@A', 'fail')).toMatchObject({ change: 'changed', flaky: true });
  expect(compare('igt@kms_plane@pixel-format', 'timeout')).toMatchObject({ change: 'changed', flaky: true });
  expect(compare('igt@kms_plane@pixel-format', 'incomplete').change).toBe('regressed');
  expect(compare('igt@kms_flip@plain', 'fail').change).toBe('regressed');
  await expect(baselineIn({ 'a-flakes.txt': 'a@b\na@(c\n' })).rejects.toThrow('a-flakes.txt:2: "a@(c"');
});
