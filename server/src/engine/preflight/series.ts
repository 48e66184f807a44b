// The commits of a branch, as git's objects have them. Nothing here looks at the work tree's files or writes anything.
import path from 'node:path';
import { ask, git } from '../workspace/git';

export interface Commit {
  hash: string;
  parents: string[];
  author: { name: string; email: string };
  message: string;
}

export interface Blob {
  id: string;
  isLink: boolean;
}

/** Settings such as `log.showSignature` would start other programs, and change the output. */
const LOG = ['log', '-z', '--no-show-signature', '--no-notes', '--encoding=UTF-8'];
const HISTORY = 200;

const records = (output: Buffer): string[] => output.toString().split('\0').slice(0, -1);

/** Oldest first. */
export function commitsSince(root: string, base: string): Commit[] {
  if (!ask(root, 'rev-parse', '--verify', 'HEAD')) return [];
  const format = '--format=%H%n%P%n%an%n%ae%n%B';
  return records(git(root, [...LOG, '--reverse', '--topo-order', format, `${base}..HEAD`, '--'])).map((record) => {
    const [hash, parents, name, email, ...message] = record.split('\n');
    return { hash, parents: parents.split(' ').filter(Boolean), author: { name, email }, message: message.join('\n') };
  });
}

export function subjectsUpTo(root: string, commit: string): string[] {
  return records(git(root, [...LOG, '--no-merges', `-${HISTORY}`, '--format=%s', commit, '--', '.']));
}

export function hasUncommittedChanges(root: string): boolean {
  return Boolean(ask(root, 'status', '--porcelain', '--untracked-files=no', '--ignore-submodules', '--', '.'));
}

/** By absolute path. */
export function blobsOf(root: string, commit: string): Map<string, Blob> {
  const blobs = new Map<string, Blob>();
  for (const record of records(git(root, ['ls-tree', '-r', '-z', commit]))) {
    const [, mode, type, id, name] = /^(\d+) (\w+) (\w+)\t([^]*)$/.exec(record)!;
    // git stores names that it would refuse to check out.
    if (type === 'blob' && !/(?:^|\/)(?:\.\.?|\.git|)(?:\/|$)/.test(name))
      blobs.set(path.join(root, name), { id, isLink: mode === '120000' });
  }
  return blobs;
}

/** Without those that the repository lacks. */
export function readBlobs(root: string, ids: string[]): Map<string, Buffer> {
  const output = git(root, ['cat-file', '--batch'], `${ids.join('\n')}\n`);
  const contents = new Map<string, Buffer>();
  for (let at = 0; at < output.length;) {
    const end = output.indexOf('\n', at);
    const [id, type, size] = output.toString('latin1', at, end).split(' ');
    at = end + 1;
    if (type !== 'blob') continue;
    contents.set(id, output.subarray(at, at + Number(size)));
    at += Number(size) + 1;
  }
  return contents;
}

const diffTree = (root: string, { hash }: Commit, ...args: string[]): Buffer =>
  git(root, [
    '-c',
    'core.quotePath=false',
    'diff-tree',
    '-r',
    '--root',
    '--no-commit-id',
    '--relative',
    '--find-renames',
    '--no-ext-diff',
    '--no-textconv',
    hash,
    ...args,
  ]);

/** For each renamed source or list, the path that it had. */
export function renamesIn(root: string, commit: Commit): Map<string, string> {
  const kinds = ['*.c', '*.h', '*.json', '*.testlist', '*.txt', '*meson.build'];
  const words = records(diffTree(root, commit, '-z', '--name-status', '--diff-filter=R', '--', ...kinds));
  const renames = new Map<string, string>();
  for (let at = 0; at < words.length; at += 3)
    renames.set(path.join(root, words[at + 2]), path.join(root, words[at + 1]));
  return renames;
}

export function diffOf(root: string, commit: Commit): string {
  return diffTree(root, commit, '--patch').toString();
}
