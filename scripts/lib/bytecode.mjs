// The bytecode from which dist/cli.js starts.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** V8 checks only the length of the source, so old bytecode must not outlive its bundle. */
export function removeBytecode() {
  for (const name of readdirSync('dist')) if (name.endsWith('.bytecode')) rmSync(join('dist', name));
}

/** V8 compiles a function when it is first called, so this has `doc` describe the examples. */
export function recordBytecode() {
  const out = mkdtempSync(join(tmpdir(), 'igt-testplan-'));
  const doc = [
    'doc',
    '--config',
    'examples/tests/sample_test_config.json',
    '--rest',
    `${out}/rest`,
    '--intelci-testlist',
    out,
  ];
  const args = ['--require', './scripts/lib/keepBytecode.cjs', 'dist/cli.js', ...doc];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  rmSync(out, { recursive: true });
  if (status !== 0)
    console.warn(`The command line will start more slowly, as \`doc\` failed on the examples: ${stderr}`);
}
