import { expect, test } from 'vitest';
import { AffectedSet } from '../../../../client/src/runner/affected';
import { KnownNames } from '../../../../client/src/runner/knownNames';
import { describeShare, describeReach } from '../../../../client/src/runner/results/mail/wording';

const own = {
  affected: new AffectedSet({ tests: [{ name: 'igt@a@mine', reason: 'it is new' }], unjudged: [] }),
  names: new KnownNames([{ binary: 'a', complete: true, subtests: ['igt@a@mine', 'igt@a@x', 'igt@a@y'] }]),
};

test.each([
  ['mine', 'Your changes can reach the named possible regression.'],
  ['x', 'Your changes do not reach the named possible regression.'],
  ['gone', 'The named possible regression cannot be judged, as this tree has no such test.'],
  ['x y', 'Your changes can reach none of the 2 named possible regressions.'],
  ['gone lost', 'None of the 2 named possible regressions can be judged, as this tree has no such tests.'],
  ['x gone', 'Of the 2 named possible regressions, your changes do not reach 1, and 1 cannot be judged'],
  ['mine x gone', 'Of the 3 named possible regressions, your changes can reach 1 and do not reach 1, and 1 cannot be'],
])('the headline for %s clears only what was judged', (subtests, headline) => {
  const results = subtests.split(' ').map((subtest) => ({ test: `igt@a@${subtest}`, section: 'regression' }));
  expect(describeShare({ results }, own)).toContain(headline);
});

test('no test is cleared while a changed file cannot be judged', () => {
  const unsure = { ...own, affected: new AffectedSet({ tests: own.affected.tests, unjudged: ['/igt/lib/fill.asm'] }) };
  const results = ['igt@a@mine', 'igt@a@x'].map((test) => ({ test, section: 'regression' }));
  expect(describeReach('igt@a@x', unsure)).toBe('Whether your changes reach it cannot be told.');
  expect(describeShare({ results }, unsure)).toMatch(/reach 1 of the 2 .* maybe more. It cannot be told .*fill.asm/);
  expect(describeShare({ results: results.slice(1) }, unsure)).toMatch(/^It cannot be told/);
});

test('many affected subtests come with smaller selections', () => {
  const tests = Array.from({ length: 300 }, (_, at) => ({
    name: `igt@b${at % 3}@s${at}`,
    reason: '',
    isIndirect: at < 298,
  }));
  const affected = new AffectedSet({ tests, unjudged: [], fastFeedback: ['igt@b0@s3', 'igt@b1@s1?', 'igt@other'] });
  expect(affected.selections).toEqual([
    { label: 'direct', names: ['igt@b1@s298', 'igt@b2@s299'] },
    { label: 'one of each binary', names: ['igt@b0@s0', 'igt@b1@s298', 'igt@b2@s299'] },
    { label: 'in a fast-feedback list', names: ['igt@b0@s3', 'igt@b1@s10', 'igt@b1@s13', 'igt@b1@s16', 'igt@b1@s19'] },
  ]);
  expect(affected.describeMany()).toBe(
    '300 subtests are affected: 2 with --direct, 3 one of each binary, 5 in a fast-feedback list',
  );
});
