import { expect, test } from 'vitest';
import { OpenRegressions } from '../../../client/src/editor/testing/changes/openRegressions';

const result = (name, word, rest = {}) => ({ test: `igt@a@${name}`, result: word, seconds: 0, message: '', ...rest });
const regressed = (name, before = 'pass') => result(name, 'fail', { before, change: 'regressed' });

/** What is open after some runs on vm. Each has its own window, so only saved state carries over. */
function after(...runs) {
  const saved = new Map();
  const memory = {
    get: (key, fallback) => saved.get(key) ?? fallback,
    update: async (key, value) => void saved.set(key, JSON.parse(JSON.stringify(value))),
  };
  for (const run of runs) {
    const list = new OpenRegressions(memory);
    if (Array.isArray(run)) list.update('/igt', 'vm', run);
    else run(list);
  }
  const open = new OpenRegressions(memory).of('/igt');
  return open.map(({ target, result: { test, before, result } }) => `${test.slice(6)} ${target} ${before}>${result}`);
}

test.each([
  ['an unrelated run', [result('y', 'pass')], 'fail'],
  ['a run that never got to it', [result('x', 'notrun')], 'fail'],
  ['a pass of some of its dynamic subtests', [result('x', 'pass', { partial: true })], 'fail'],
  ['a pass in only some repeats', [result('x', 'fail'), result('x', 'pass')], 'fail'],
  ['a pass on another target', (list) => list.update('/igt', 'lab', [result('x', 'pass')]), 'fail'],
  ['the same regression against a baseline', [regressed('x')], 'fail'],
  ['another failure', [result('x', 'crash', { before: 'fail', change: 'changed' })], 'crash'],
  ['a skip', [result('x', 'skip')], 'skip'],
])('a regression outlasts %s', (_, run, word) => {
  expect(after([regressed('x')], run)).toEqual([`x vm pass>${word}`]);
});

test('it goes when the test passes, or skips as it did before', () => {
  const first = [regressed('x'), regressed('x@gone'), regressed('y', 'skip'), regressed('z')];
  expect(after(first, [result('x', 'pass'), result('y', 'skip')])).toEqual(['z vm pass>fail']);
});

test('a dismissed one stays away while the test keeps failing', () => {
  const dismiss = (list) => list.dismiss('/igt', list.of('/igt').slice(0, 1));
  const again = [result('x', 'fail', { before: 'fail', change: 'same' })];
  expect(after([regressed('x'), regressed('y')], dismiss, again)).toEqual(['y vm pass>fail']);
});
