import { expect, test } from 'vitest';
import { AffectedSet } from '../../../../client/src/runner/affected';
import { KnownNames } from '../../../../client/src/runner/knownNames';
import { describeShare } from '../../../../client/src/runner/results/mail/wording';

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
