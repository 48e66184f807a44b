import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

// The extension would check a file named blocklist.txt, and its error would hold up F5.
test.each(['testplan.c.txt', 'testlist.txt', 'patterns.txt'])('%s has the marked scopes', (file) => {
  const args = ['--grammar', 'test/grammar/host.tmLanguage.json', `test/grammar/${file}`];
  const { status, stdout, stderr } = spawnSync('node_modules/.bin/vscode-tmgrammar-test', args, { encoding: 'utf8' });
  expect(stdout + stderr).toContain('run successfuly');
  expect(status).toBe(0);
});
