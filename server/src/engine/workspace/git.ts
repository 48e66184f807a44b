// Questions to git about the commits of a tree.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** Set in the language server of an untrusted workspace, and so in its jobs. A repository's config can make git run anything. */
export const UNTRUSTED_VARIABLE = 'IGT_TESTPLAN_UNTRUSTED';

function checkoutAround(folder: string): string | undefined {
  if (fs.existsSync(path.join(folder, '.git'))) return folder;
  return folder === path.dirname(folder) ? undefined : checkoutAround(path.dirname(folder));
}

/** A hook's variables are meant for the top of the checkout, and the tree may be a folder below it. */
function environmentFor(root: string): NodeJS.ProcessEnv {
  const { GIT_INDEX_FILE: index, GIT_WORK_TREE: workTree } = process.env;
  const top = checkoutAround(root);
  return {
    ...process.env,
    GIT_OPTIONAL_LOCKS: '0',
    ...(index && { GIT_INDEX_FILE: path.resolve(top ?? '.', index) }),
    ...(top && (!workTree || workTree === '.') && { GIT_DIR: undefined, GIT_WORK_TREE: undefined }),
  };
}

export function git(root: string, args: string[], input?: string): Buffer {
  if (process.env[UNTRUSTED_VARIABLE]) throw new Error('git is not run in Restricted Mode');
  const options = { cwd: root, env: environmentFor(root), input, maxBuffer: 1 << 30 };
  const { status, signal, stdout, stderr, error } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  if (error) throw new Error(`git could not be run: ${error.message}`);
  if (status === 0) return stdout;
  // Warnings and hints can come before the cause.
  const lines = stderr.toString().split('\n').filter(Boolean);
  const reason = lines.find((line) => line.startsWith('fatal: '))?.slice('fatal: '.length) ?? lines[0];
  throw new Error(reason ?? `git ${args[0]} ended with ${signal ?? `status ${status}`}`);
}

/** Undefined where git fails. */
export function ask(root: string, ...args: string[]): string | undefined {
  try {
    return git(root, args).toString().trim();
  } catch {
    return undefined;
  }
}

export function commitOf(root: string, revision: string): string | undefined {
  return ask(root, 'rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`);
}

/** The top of the checkout, which is where viewers of SARIF start its paths. */
export function repositoryRoot(root: string): string {
  return ask(root, 'rev-parse', '--show-toplevel') ?? root;
}

/** The IGT trees that git tracks below a folder. */
export function treesBelow(folder: string): string[] {
  const headers = ask(folder, 'ls-files', '-z', '--', '*/lib/igt_core.h')?.split('\0') ?? [];
  return headers.filter(Boolean).map((header) => path.resolve(folder, header, '../..'));
}
