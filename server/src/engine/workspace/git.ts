// Questions to git about the commits of a tree.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

export function git(root: string, args: string[]): Buffer {
  // In a hook, git names the index of the commit relative to the working directory.
  const index = process.env.GIT_INDEX_FILE;
  const env = { ...process.env, GIT_OPTIONAL_LOCKS: '0', ...(index && { GIT_INDEX_FILE: path.resolve(index) }) };
  const { status, signal, stdout, stderr, error } = spawnSync('git', args, { cwd: root, env, maxBuffer: 1 << 30 });
  if (error) throw new Error(`git could not be run: ${error.message}`);
  if (status === 0) return stdout;
  // Warnings and hints can come before the cause.
  const lines = stderr.toString().split('\n').filter(Boolean);
  const reason = lines.find((line) => line.startsWith('fatal: '))?.slice('fatal: '.length) ?? lines[0];
  throw new Error(reason ?? `git ${args[0]} ended with ${signal ?? `status ${status}`}`);
}

/** Undefined where git fails. */
function ask(root: string, ...args: string[]): string | undefined {
  try {
    return git(root, args).toString().trim();
  } catch {
    return undefined;
  }
}

function commitOf(root: string, revision: string): string | undefined {
  return ask(root, 'rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`);
}

/** The top of the checkout, which is where viewers of SARIF start its paths. */
export function repositoryRoot(root: string): string {
  return ask(root, 'rev-parse', '--show-toplevel') ?? root;
}

/** What changes are measured against. */
export interface Base {
  /** A commit's id, or that of the empty tree before the first commit. */
  commit: string;
  /** For messages. */
  label: string;
}

export function headBase(root: string): Base {
  const commit = commitOf(root, 'HEAD');
  if (commit) return { commit, label: 'HEAD' };
  git(root, ['rev-parse', '--git-dir']);
  return { commit: git(root, ['hash-object', '-t', 'tree', '--stdin']).toString().trim(), label: 'HEAD' };
}

/** Where HEAD left a revision, so that what the revision gained since is not taken for the author's change. */
export function mergeBase(root: string, revision: string): Base {
  const [, label = revision, end] = /^(.+?)\.{2,3}(.*)$/.exec(revision) ?? [];
  if (end && commitOf(root, end) !== commitOf(root, 'HEAD'))
    throw new Error(`a range has to end at HEAD, as the working tree is compared: check out ${end} first`);
  if (label === 'HEAD') return headBase(root);
  const commit = commitOf(root, label);
  if (commit) return { commit: ask(root, 'merge-base', commit, 'HEAD') ?? commit, label };
  git(root, ['rev-parse', '--git-dir']);
  throw new Error('git knows no such revision');
}

const MAIN_BRANCH = /\/(?:master|main)$/;

/**
 * Where the branch left the nearest main branch of a remote, or the branch that it tracks. A tracked branch with the
 * same name is only the author's own pushed copy. Without remotes, the local main branch counts, or else HEAD.
 */
export function branchBase(root: string): Base {
  const format = '--format=%(HEAD) %(refname) %(upstream)';
  const refs = git(root, ['for-each-ref', format, 'refs/heads', 'refs/remotes'])
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => ({ isCurrent: line[0] === '*', names: line.slice(2).split(' ') }));
  const [branch = '', tracked = ''] = refs.find(({ isCurrent }) => isCurrent)?.names ?? [];
  const isOwnCopy = tracked.endsWith(branch.slice('refs/heads'.length));
  const all = refs.map(({ names }) => names[0]);
  const remote = all.filter(
    (name) => (name === tracked && !isOwnCopy) || (name.startsWith('refs/remotes/') && MAIN_BRANCH.test(name)),
  );
  const candidates = remote.length ? remote : all.filter((name) => /^refs\/heads\/(?:master|main)$/.test(name));
  const commit = candidates.length ? ask(root, 'merge-base', 'HEAD', ...candidates) : undefined;
  if (!commit) return headBase(root);
  const nearest = candidates.find((name) => ask(root, 'merge-base', 'HEAD', name) === commit) ?? candidates[0];
  return { commit, label: nearest.replace(/^refs\/\w+\//, '') };
}
