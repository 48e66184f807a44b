import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { CLI, makeFolder } from '../support/disk';

const DIST = path.dirname(CLI);

// Says what V8 made of the bytecode.
const REPORTER = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(...args) { super(...args); console.error('rejected: ' + this.cachedDataRejected); }
};`;

test.each([
  ['the bytecode of the build', (bytes) => bytes, 'false'],
  ['no bytecode', () => undefined, 'undefined'],
  ['bytecode that is cut short', (bytes) => bytes.subarray(0, 1000), 'true'],
])('the command line starts with %s', (_, change, rejected) => {
  const name = fs.readdirSync(DIST).find((each) => each.endsWith('.bytecode'));
  const read = (file) => fs.readFileSync(path.join(DIST, file));
  const bytecode = change(read(name));
  const cwd = makeFolder({
    'reporter.cjs': REPORTER,
    'cli.js': read('cli.js'),
    'commands.js': read('commands.js'),
    ...(bytecode && { [name]: bytecode }),
  });
  const args = ['--require', './reporter.cjs', 'cli.js', '--version'];
  expect(spawnSync(process.execPath, args, { cwd, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: `${version}\n`,
    stderr: `rejected: ${rejected}\n`,
  });
});
