// Which changes count as the author's, in real repositories.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { branchBase } from '../../../server/src/engine/engine';
import { commitAll, git, makeFolder, write } from '../../support/disk';

const idOf = (root, revision) => execFileSync('git', ['rev-parse', revision], { cwd: root, encoding: 'utf8' }).trim();

function commit(root, name, author = 'test@example.invalid') {
  write(root, { [name]: name });
  git(root, 'add', '-A');
  git(root, 'commit', '-qm', name, `--author=A <${author}>`);
}

function cloneOf(source, ...options) {
  const root = makeFolder({});
  git(root, 'clone', '-q', ...options, source, '.');
  return root;
}

/** A project, a fork of it, and a clone of one of them with a commit of the author's on `master`. */
function repositories(cloned = 'project') {
  const seed = makeFolder({ first: '' });
  commitAll(seed);
  git(seed, 'branch', '-M', 'master');
  const all = { seed, project: cloneOf(seed, '--bare'), fork: cloneOf(seed, '--bare') };
  const root = cloneOf(all[cloned]);
  git(root, 'config', 'user.email', 'me@example.invalid');
  commit(root, 'mine', 'me@example.invalid');
  const advance = () => (commit(seed, 'theirs'), git(seed, 'push', '-q', all.project, 'master'));
  return { ...all, root, advance, start: idOf(seed, 'HEAD') };
}

describe('the base is where the branch left the main line', () => {
  test('after a push under another name', () => {
    const { root, start } = repositories();
    git(root, 'checkout', '-qb', 'topic');
    git(root, 'push', '-qu', 'origin', 'HEAD:topic-v2');
    expect(branchBase(root)).toEqual({ commit: start, label: 'origin/master' });
  });

  test("after pushes of master to one's own fork, which is the only remote", () => {
    const { root, start } = repositories('fork');
    git(root, 'push', '-q');
    commit(root, 'more');
    git(root, 'push', '-q');
    expect(branchBase(root)).toEqual({ commit: start, label: 'origin/master before your push' });
  });

  test.each(['push', 'fetch'])("when a second remote has one's master, by a %s", (how) => {
    const { root, fork, start } = repositories();
    if (how === 'fetch') git(root, 'push', '-q', fork, 'master');
    git(root, 'remote', 'add', 'fork', fork);
    git(root, how, '-q', 'fork', 'master');
    expect(branchBase(root)).toEqual({ commit: start, label: 'origin/master' });
  });

  test.each(['upstream', 'fdo'])('when the fork is behind the remote %s', (remote) => {
    const { root, project, seed, advance } = repositories('fork');
    advance();
    git(root, 'remote', 'add', '-f', remote, project);
    git(root, 'rebase', '-q', `${remote}/master`);
    expect(branchBase(root)).toEqual({ commit: idOf(seed, 'HEAD'), label: `${remote}/master` });
  });

  test("on someone else's branch", () => {
    const { root, seed, project } = repositories();
    commit(seed, 'theirs');
    git(seed, 'push', '-q', project, 'master:next');
    git(root, 'fetch', '-q');
    git(root, 'checkout', '-qb', 'topic', 'origin/next');
    commit(root, 'on top', 'me@example.invalid');
    expect(branchBase(root)).toEqual({ commit: idOf(seed, 'HEAD'), label: 'origin/next' });
  });

  test('during a merge', () => {
    const { root, seed, advance } = repositories();
    advance();
    git(root, 'fetch', '-q');
    git(root, 'merge', '-q', '--no-commit', 'origin/master');
    expect(branchBase(root).commit).toBe(idOf(seed, 'HEAD'));
  });
});
