import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test.each(['testplan.c.txt', 'testlist.txt', 'blocklist.txt'])('%s has the marked scopes', (file) => {
  const args = ['--grammar', 'test/grammar/host.tmLanguage.json', `test/grammar/${file}`];
  const { status, stdout, stderr } = spawnSync('node_modules/.bin/vscode-tmgrammar-test', args, { encoding: 'utf8' });
  expect(stdout + stderr).toContain('run successfuly');
  expect(status).toBe(0);
});
