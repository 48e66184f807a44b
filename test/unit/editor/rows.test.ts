import { expect, test } from 'vitest';
import { Inventory, NOT_IN_TREE } from '../../../client/src/editor/testing/inventory';
import { MOST_SIBLINGS, RowArranger, tagsOf, testsIn } from '../../../client/src/editor/testing/rows';

const config = { path: '/c.json', hierarchy: ['Category', 'Feature'] };

function binary(name, subtests, info = {}) {
  return {
    info: { binary: name, configs: [], count: subtests.length, simple: false, complete: true, ...info },
    subtests: subtests.map(([subtest, fields = {}]) => ({ name: `igt@${name}@${subtest}`, fields })),
  };
}

const shape = (rows) => rows.map(({ label, children }) => (children ? { [label]: shape(children) } : label));
const everyRow = (rows) => rows.flatMap((row) => [row, ...everyRow(row.children ?? [])]);

test('a subfolder is a group, and ids are IGT names', () => {
  const rows = new RowArranger('binary', []).arrange([
    binary('v3d/bo', [['a']]),
    binary('simple', [], { simple: true }),
  ]);
  expect(shape(rows)).toEqual([{ v3d: [{ bo: ['a'] }] }, 'simple']);
  expect(everyRow(rows).map(({ id }) => id)).toEqual(['v3d/', 'igt@v3d/bo', 'igt@v3d/bo@a', 'igt@simple']);
});

test('a large tree is grouped by family, and keeps its ids', () => {
  const family = (word, size) => Array.from({ length: size }, (_, i) => binary(`${word}_t${i}`, [['a']]));
  const binaries = [...family('xe', 20), ...family('kms', 3), ...family('fb', 2), binary('v3d/v3d_bo', [['a']])];
  const stranger = binary('fb_gone', [], { description: NOT_IN_TREE });
  const rows = new RowArranger('binary', []).arrange([...binaries, stranger]);
  const sizes = rows.map(({ label, children }) => `${label} ${children.length}`);
  expect(sizes).toEqual(['xe 20', 'kms 3', 'other 3', 'v3d 1']);
  expect(everyRow([rows[1]]).map(({ id }) => id)).toEqual(expect.arrayContaining(['igt@kms_t0', 'igt@kms_t0@a']));
  expect(testsIn(rows[2], new Set())).toEqual(['igt@fb_t0', 'igt@fb_t1']);
});

test("grouped by fields, a binary's row runs only the subtests under it", () => {
  const subtests = [
    ['a', { Category: 'Core', Feature: 'vm' }],
    ['b', { Category: 'Core' }],
  ];
  const binaries = [binary('x', subtests, { configs: [config.path] }), binary('y', [['c']])];
  const rows = new RowArranger('fields', [config]).arrange(binaries);
  expect(shape(rows)).toEqual([
    { Core: [{ vm: [{ x: ['a'] }] }, { x: ['b'] }] },
    { 'Not in a testplan': [{ y: ['c'] }] },
  ]);
  expect(testsIn(rows[0].children[0], new Set())).toEqual(['igt@x@a']);
});

test('an outermost field that lists several values is left to the tags', () => {
  const subtests = ['Full', 'Quick, Full'].map((Category, i) => [`s${i}`, { Category, Feature: 'vm' }]);
  const rows = new RowArranger('fields', [config]).arrange([binary('x', subtests, { configs: [config.path] })]);
  expect(shape(rows)).toEqual([{ vm: [{ x: ['s0', 's1'] }] }]);
});

test('an excluded subtest splits its binary into names', () => {
  const [row] = new RowArranger('binary', []).arrange([binary('x', [['a'], ['b'], ['c']])]);
  expect(testsIn(row, new Set())).toEqual(['igt@x']);
  expect(testsIn(row, new Set([row.children[1]]))).toEqual(['igt@x@a', 'igt@x@c']);
});

test.each([
  ['words', (i) => `s${i % 7}-t${i % 11}-u${i}`],
  ['one word', (i) => `n${i}`],
])('a huge binary with names of %s has no long list, and loses no name', (_, nameOf) => {
  const huge = binary(
    'x',
    Array.from({ length: 20_000 }, (_, i) => [nameOf(i)]),
  );
  const [top] = new RowArranger('binary', []).arrange([huge]);
  const groups = everyRow([top]).filter(({ children }) => children);
  expect(Math.max(...groups.map(({ children }) => children.length))).toBeLessThanOrEqual(MOST_SIBLINGS);
  const names = top.children.flatMap((row) => testsIn(row, new Set()));
  expect(names.sort()).toEqual(huge.subtests.map(({ name }) => name).sort());
});

test('each value of a field is a tag', () => {
  expect(tagsOf({ fields: { 'Run type': 'Xe BAT, FULL', Empty: '' } })).toEqual(['Run_type=Xe_BAT', 'Run_type=FULL']);
});

test('names from results reach their tests in any case, and strangers are shown but not run', async () => {
  const { info, subtests } = binary('x', [['Mixed-Case']]);
  const inventory = new Inventory('/', { binaries: async () => [info], subtests: async () => subtests }, () => {});
  await inventory.refresh();
  await inventory.learn(['igt@x@mixed-case@pipe-A', 'igt@x@mixed-case@pipe-a', 'igt@x@gone', 'igt@other@a']);
  await inventory.refresh();
  const rows = new RowArranger('binary', []).arrange(inventory.binaries);
  expect(shape(rows)).toEqual([{ x: ['Mixed-Case', 'gone'] }, { other: ['a'] }]);
  expect(inventory.dynamicSubtestsOf('igt@x@Mixed-Case')).toEqual(['igt@x@mixed-case@pipe-A']);
  expect(testsIn({ children: rows }, new Set())).toEqual(['igt@x']);

  inventory.forgetLearnt();
  await inventory.refresh();
  expect(shape(new RowArranger('binary', []).arrange(inventory.binaries))).toEqual([{ x: ['Mixed-Case'] }]);
});
