import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testFiles } from '../../scripts/lib/checks.mjs';
import { needsOf } from '../../scripts/lib/testNeeds.mjs';

test('one file of tests obtains only what it uses', () => {
  expect(needsOf(testFiles(['engine/lists', '-t', 'pattern']))).toEqual([]);
  expect(needsOf(testFiles(['dap/results']))).toEqual(['examples']);
});

test.each([
  ['ssh', /\buseSshd\(/],
  ['guest', /\bvmTarget\(/],
  ['editor', /\b(editorOn|withExamples)\(/],
])('every file that uses %s declares it', (need, use) => {
  const users = testFiles([]).filter((file) => use.test(readFileSync(file, 'utf8')));
  expect(users).not.toEqual([]);
  expect(users.filter((file) => !needsOf([file]).includes(need))).toEqual([]);
});
