import { expect, test } from 'vitest';
import { filterRows, groupRows, tally } from '../../../client/src/editor/testplanView/page/model';

const rows = [
  { name: 'igt@a@read', description: 'Reads a Page', fields: { Run: 'BAT, FULL', Area: 'Core' }, blockedBy: [] },
  { name: 'igt@a@write', fields: { Run: 'FULL', Area: 'Core' }, blockedBy: ['ci/blocklist.txt'] },
  { name: 'igt@b@flip', description: 'Flips (twice)', fields: { Area: 'Display' }, blockedBy: [] },
];
const results = { 'igt@a@read': 'pass', 'igt@a@write': 'dmesg-fail', 'igt@b@flip': 'skip' };

const names = ({ search = '', status = 'Any status', fields = {} }) =>
  filterRows(rows, { search, status, fields: new Map(Object.entries(fields)) }, results).map(({ name }) => name);

test('a search needs every word, in any case, as plain text', () => {
  expect(names({ search: 'page CORE' })).toEqual(['igt@a@read']);
  expect(names({ search: '(tw' })).toEqual(['igt@b@flip']);
  expect(names({ search: '.*' })).toEqual([]);
});

test.each(['IGT@A@Read@a-edp1', '  * igt@a@read (NEW):', 'a@read,Fail'])(
  'a search for %s finds its subtest',
  (search) => expect(names({ search })).toEqual(['igt@a@read']),
);

test('a field filter matches one of several values, or the lack of one', () => {
  expect(names({ fields: { Run: 'FULL' } })).toEqual(['igt@a@read', 'igt@a@write']);
  expect(names({ fields: { Run: '' } })).toEqual(['igt@b@flip']);
});

test('a skip neither passes nor fails', () => {
  expect(names({ status: 'Passing' })).toEqual(['igt@a@read']);
  expect(names({ status: 'Failing' })).toEqual(['igt@a@write']);
});

test('a subtest counts under each of its values, and once in the total', () => {
  expect(tally(rows, results)).toEqual({ total: 3, described: 2, blocked: 1, passing: 1, failing: 1 });
  expect(groupRows(rows, 'Run', results)).toEqual([
    { value: 'FULL', total: 2, described: 1, blocked: 1, passing: 1, failing: 1 },
    { value: '', total: 1, described: 1, blocked: 0, passing: 0, failing: 0 },
    { value: 'BAT', total: 1, described: 1, blocked: 0, passing: 1, failing: 0 },
  ]);
});
