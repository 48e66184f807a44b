import { expect, test } from 'vitest';
import { nameIn } from '../../../../common/src/names';
import { addToList } from '../../../../server/src/engine/edits/addToList';
import { blockedBy } from '../../../../server/src/engine/lists/testIndex';
import { blockPattern } from '../../../../server/src/engine/lists/format';
import { scriptPattern } from '../../../../server/src/engine/testplan/listMatcher';
import { applyEdits } from '../../../../server/src/engine/text/edit';
import { calls } from '../../../support/samples';
import { at, openTree } from '../../../support/tree';

const TESTS = { 'm.c': calls('wait', 'wait-idle'), 'm_more.c': calls('wait'), 's.c': 'igt_simple_main\n{\n}\n' };

function add(name, text, ...tests) {
  const project = openTree({ ...TESTS, [name]: text });
  const { edits, present } = addToList(project.files.source(at(name)), project.known, tests);
  return { project, text: applyEdits(text, edits), present: present.map(({ line }) => line.text) };
}

const list = (names) => names.replace(/(^| )(?=\w)/g, '$1igt@').replaceAll(' ', '\n') + '\n';

test.each([
  ['sorted', 'a@x z@x', 'm@b', 'a@x m@b z@x'],
  ['sorted, at the start, below its comment', '#Quick n@x z@x', 'm@b', '#Quick m@b n@x z@x'],
  ['sorted, among its siblings', 'm@a m@c m_more@a', 'm@b', 'm@a m@b m@c m_more@a'],
  ['sorted, before its siblings', 'a@x m@c', 'm@b', 'a@x m@b m@c'],
  ['sorted but for its ends', 'x@load a@x b@x n@x o@x c@unload', 'm@b', 'x@load a@x b@x m@b n@x o@x c@unload'],
  ['unsorted', 'z@x n@x a@x', 'm@b', 'z@x n@x a@x m@b'],
  ['sorted, for several', 'a@x z@x', 'zz@a m@c m@b', 'a@x m@b m@c z@x zz@a'],
])('a testlist that is %s', (_, before, added, after) => {
  expect(add('a.testlist', list(before), ...list(added).trim().split('\n')).text).toBe(list(after));
});

test('line ends are kept, and a missing last one is no harm', () => {
  expect(add('a.testlist', 'igt@a@x\r\nigt@b@x', 'igt@m@wait').text).toBe('igt@a@x\r\nigt@b@x\r\nigt@m@wait');
  expect(add('a.blocklist.txt', 'igt@a@x', 'igt@m@wait').text).toBe('igt@a@x\nigt@m@wait$\n');
  expect(add('a.testlist', '', 'igt@m@wait').text).toBe('igt@m@wait\n');
});

test('what a list runs or blocks already is not added', () => {
  expect(add('a.testlist', 'igt@m@wait*\n', 'igt@m@wait')).toMatchObject({
    text: 'igt@m@wait*\n',
    present: ['igt@m@wait*'],
  });
  expect(add('a.testlist', 'igt@m@wait@one\n', 'igt@m@wait').present).toEqual([]);
  expect(add('a.blocklist.txt', 'igt@m@wait\n', 'igt@m@wait-idle').present).toEqual(['igt@m@wait']);
  expect(add('a.blocklist.txt', 'igt@m@wait$\n', 'igt@m').present).toEqual([]);
});

test.each([
  ['igt@m@wait', ['igt@m@wait']],
  ['igt@m', ['igt@m@wait', 'igt@m@wait-idle']],
  ['igt@s', ['igt@s']],
])('the blocklist line for %s blocks exactly it, in the runner and in the script', (name, blocked) => {
  const { project, text } = add('a.blocklist.txt', '# Hangs\nigt@x\n', name);
  const [, line] = /^# Hangs\nigt@x\n\n(.*)\n$/.exec(text);
  const all = project.known.binaries.flatMap((binary) => project.known.get(binary).names);
  expect(blockedBy(project.known, blockPattern(line))).toEqual(blocked);
  for (const type of ['regex', 'regex-ignorecase']) expect(scriptPattern(line, type).select(all)).toEqual(blocked);
});

test.each([
  ['  * {IGT@kms_Flip@basic@a-edp1} (NEW):', 'igt@kms_Flip@basic@a-edp1'],
  ['https://ci.example/1/bat-a/igt%40amdgpu/amd_basic%40cs.html', 'igt@amdgpu/amd_basic@cs'],
  ['kms_flip@basic,Fail', 'igt@kms_flip@basic'],
  ['no name here', undefined],
])('the name in %s is %s', (text, name) => expect(nameIn(text)).toBe(name));
