import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll } from 'vitest';
import { makeTree, MODES, temporaryFolder } from '../dap/support/tree';
import { CLI, commitAll, write } from '../support/disk';

// No settings or earlier runs of the user who runs the tests.
export const env = {
  ...process.env,
  HOME: temporaryFolder(),
  XDG_CONFIG_HOME: '',
  XDG_DATA_HOME: '',
  XDG_STATE_HOME: '',
};

/** A committed copy of the examples and samples, with the command line in it. */
export function useTree(mode = 'direct') {
  const own = {
    root: '',
    piped: (input, ...args) =>
      spawnSync(process.execPath, [CLI, ...args], { cwd: own.root, env, encoding: 'utf8', input }),
    cli: (...args) => own.piped('', ...args),
    run: (...args) => own.cli('run', '--allow-disruptive', ...args),
    json: (...args) => JSON.parse(own.run('--format', 'json', ...args).stdout),
    counter: () => ['--env', `COUNTER=${temporaryFolder()}/calls`],
  };
  beforeAll(() => {
    own.root = makeTree({ mode }).root;
    fs.cpSync('test/cli/samples', path.join(own.root, 'tests'), { recursive: true });
    const { quiet } = MODES.find((each) => each.mode === mode);
    write(own.root, {
      '.gitignore': 'build\n',
      '.vscode/settings.json': JSON.stringify({ 'igt.targets': { local: quiet } }),
    });
    commitAll(own.root);
  });
  return own;
}

export const words = (results) => results.map(({ test, result }) => `${test} ${result}`);
export const folderIn = ({ stdout }) => /Results folder: (.*)/.exec(stdout)[1];
