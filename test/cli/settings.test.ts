// Where `run` runs, whatever the settings files hold. The test is a script that leaves a mark if it runs here.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeTree, temporaryFolder } from '../dap/support/tree';
import { CLI, write } from '../support/disk';

const USER = '.config/Code/User/settings.json';
const OWN = '.config/igt-testplan/settings.json';
const TREE = '.vscode/settings.json';
const guest = '{"vm": {"kernel": "/no/kernel"}}';

function run({ [TREE]: stored = '', ...inHome }, ...flags) {
  const home = temporaryFolder();
  const script = `#!/bin/sh\n[ "$1" = --list-subtests ] && exit 79\necho "$A$B" >${home}/ran\n`;
  const { root } = makeTree({ build: false, tests: { marks: script } });
  write(home, inHome);
  write(root, { [TREE]: stored });
  const env = { ...process.env, HOME: home, XDG_CONFIG_HOME: '', XDG_DATA_HOME: '' };
  const args = [CLI, 'run', '--allow-disruptive', '--no-build', 'igt@marks', ...flags];
  return {
    ...spawnSync(process.execPath, args, { cwd: root, env, encoding: 'utf8' }),
    ranHere: existsSync(`${home}/ran`),
  };
}

test.each([
  ['broken in the tree', { [TREE]: '{\n"igt.targets": {"vm": {vm: {}}}}' }, ['--target', 'vm'], `${TREE}:2: `],
  ["broken in the user's", { [USER]: '{"igt.launch": {"target" "vm"}}' }, [], `${USER}:1: `],
  [
    'merged',
    { [USER]: `{"igt.targets": {"lab": ${guest}}}`, [TREE]: '{"igt.targets": {"lab": {"env": {"A": "1"}}}}' },
    ['--target', 'lab'],
    '/no/kernel',
  ],
  ['a default target', { [TREE]: `{"igt.launch": {"target": ${guest}}}` }, [], '/no/kernel'],
  [
    "the command line's own",
    { [OWN]: `{"igt.targets": {"vm": ${guest}}, "igt.launch": {"target": "vm"}}` },
    [],
    '/no/kernel',
  ],
])('nothing runs here: %s', (_, files, flags, message) => {
  expect(run(files, ...flags)).toMatchObject({ status: 2, ranHere: false, stderr: expect.stringContaining(message) });
});

test('a run says what its target stands for', () => {
  expect(run({ [TREE]: '{"igt.targets": {"lab": {},},}' }, '--target', 'lab')).toMatchObject({
    status: 0,
    ranHere: true,
    stderr: expect.stringContaining('Running igt@marks on lab (this machine, as you)\n'),
  });
});
