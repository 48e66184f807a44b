// Which changes are the author's: those since a base.
import fs from 'node:fs';
import path from 'node:path';
import { ask, commitOf, git } from './git';

/** What changes are measured against. */
export interface Base {
  /** A commit's id, or that of the empty tree before the first commit. */
  commit: string;
  /** For messages. */
  label: string;
}

const MAIN_BRANCH = /\/(?:master|main)$/;
/** The project's own repository, as against a fork of it. */
const PROJECT = /^remote\.(upstream)\.url |^remote\.(\S+)\.url .*freedesktop\.org[:/](?:drm|xorg\/app)\//;

/** During a merge the working tree holds their changes too, and those are not the author's. */
export function commitsBeingMerged(root: string): string[] {
  const file = path.resolve(root, ask(root, 'rev-parse', '--git-path', 'MERGE_HEAD') ?? 'MERGE_HEAD');
  const written = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n') : [];
  // The pre-merge-commit hook runs before that file is written.
  const told = Object.keys(process.env).map((name) => name.replace(/^GITHEAD_/, ''));
  return [...new Set([...written, ...told])].filter((id) => /^[\da-f]{40,64}$/.test(id));
}

export function headBase(root: string): Base {
  const commit = commitOf(root, 'HEAD');
  if (commit) return { commit, label: 'HEAD' };
  git(root, ['rev-parse', '--git-dir']);
  return { commit: git(root, ['hash-object', '-t', 'tree', '--stdin']).toString().trim(), label: 'HEAD' };
}

const forkPoint = (root: string, commit: string): string | undefined =>
  ask(root, 'merge-base', commit, 'HEAD', ...commitsBeingMerged(root));

/** Where HEAD left a revision, so that what the revision gained since is not taken for the author's change. */
export function mergeBase(root: string, revision: string): Base {
  const [, label = revision, end] = /^(.+?)\.{2,3}(.*)$/.exec(revision) ?? [];
  if (end && commitOf(root, end) !== commitOf(root, 'HEAD'))
    throw new Error(`a range has to end at HEAD, as the working tree is compared: check out ${end} first`);
  if (label === 'HEAD') return headBase(root);
  const commit = commitOf(root, label);
  if (commit) return { commit: forkPoint(root, commit) ?? commit, label };
  git(root, ['rev-parse', '--git-dir']);
  throw new Error('git knows no such revision');
}

/** Where HEAD left a branch as others made it. What the author pushed to it since is still the author's. */
function baseOn(root: string, ref: string): Base | undefined {
  const updates = ask(root, 'reflog', 'show', '--format=%gs', ref, '--')?.split('\n') ?? [];
  const pushes = [...updates, ''].findIndex((update) => update !== 'update by push');
  // A branch that the author's first push made is taken as it was then.
  const tip = pushes
    ? (commitOf(root, `${ref}@{${pushes}}`) ?? commitOf(root, `${ref}@{${pushes - 1}}`))
    : commitOf(root, ref);
  const commit = tip && forkPoint(root, tip);
  const name = ref.replace(/^refs\/\w+\//, '');
  return commit ? { commit, label: pushes ? `${name} before your push` : name } : undefined;
}

/** The latest of some bases, unless it is ahead of another only by the author's own commits, as a fork is. */
function nearestOf(root: string, bases: Base[]): Base | undefined {
  const authorsBetween = (from: Base, to: Base): string[] =>
    (ask(root, 'log', '--format=%ae', `${from.commit}..${to.commit}`) ?? '').split('\n').filter(Boolean);
  if (bases.length < 2) return bases[0];
  const author = ask(root, 'config', 'user.email');
  const isOthers = (authors: string[]): boolean => authors.some((each) => each !== author);
  return bases.reduce((best, other) => {
    const [ahead, behind] = [authorsBetween(best, other), authorsBetween(other, best)];
    return isOthers(ahead) || (behind.length > 0 && !isOthers(behind)) ? other : best;
  });
}

/**
 * Where the branch left the project's main line. That is the main branch of the project's own remote or else of any, or
 * a later point on someone else's branch that it tracks. Without remotes, the local main branch counts, or else HEAD.
 */
export function branchBase(root: string): Base {
  const format = '--format=%(HEAD) %(refname) %(upstream)';
  const refs = git(root, ['for-each-ref', format, 'refs/heads', 'refs/remotes'])
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => ({ isCurrent: line[0] === '*', names: line.slice(2).split(' ') }));
  const [branch = '', tracked = ''] = refs.find(({ isCurrent }) => isCurrent)?.names ?? [];
  const all = refs.map(({ names }) => names[0]).filter((name) => MAIN_BRANCH.test(name));
  const urls = ask(root, 'config', '--get-regexp', String.raw`^remote\..*\.url$`)?.split('\n') ?? [];
  const projects = urls.flatMap((line) => PROJECT.exec(line)?.slice(1).find(Boolean) ?? []);
  // A tracked branch with the same name is only the author's own copy.
  const isOwnCopy = tracked.endsWith(branch.slice('refs/heads'.length));
  const others = tracked && !isOwnCopy && !MAIN_BRANCH.test(tracked) ? baseOn(root, tracked) : undefined;
  const basesAmong = (start: string): Base[] =>
    all.filter((name) => name.startsWith(start)).flatMap((name) => baseOn(root, name) ?? []);
  const mains = [
    () => projects.flatMap((remote) => basesAmong(`refs/remotes/${remote}/`)),
    () => basesAmong('refs/remotes/'),
    () => basesAmong('refs/heads/'),
  ].reduce<Base[]>((found, look) => (found.length ? found : look()), []);
  return nearestOf(root, [...mains, ...(others ? [others] : [])]) ?? headBase(root);
}
