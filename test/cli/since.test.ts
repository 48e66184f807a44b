// `check --since` and `check --staged`, on real git checkouts.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, cli, commitAll, git, makeFolder, makeTree, write } from '../support/disk';
import { calls, comment, config, documented, field, FIELDS, HEAD, main } from '../support/samples';

const UNDESCRIBED = HEAD + comment('SUBTEST: wait') + calls('wait');
const json = (root, ...args) => JSON.parse(cli(root, 'check', ...args, '--format', 'json').stdout);
const found = (root, ...args) => json(root, ...args).map(({ file, line, code }) => `${file}:${line} ${code}`);

function committed(files = {}) {
  const root = makeTree({
    'tests/a.c': documented('wait', 'poll'),
    'tests/old.c': UNDESCRIBED,
    'tests/ci.testlist': 'igt@a@wait\nigt@a@gone\n',
    ...files,
  });
  commitAll(root);
  return root;
}

describe('--since', () => {
  test('shows the line in a list that a rename left stale, and no old finding', () => {
    const root = committed();
    write(root, { 'tests/a.c': documented('await', 'poll'), 'tests/old.c': `// moved down\n${UNDESCRIBED}` });
    expect(found(root, '--since', 'HEAD')).toEqual(['tests/ci.testlist:1 unknown-test']);
  });

  test('follows renamed, deleted and untracked files', () => {
    const root = committed();
    git(root, 'mv', 'tests/old.c', 'tests/renamed.c');
    fs.rmSync(path.join(root, 'tests/a.c'));
    write(root, { 'tests/new.c': UNDESCRIBED });
    expect(found(root, '--since', 'HEAD')).toEqual([
      'tests/ci.testlist:1 unknown-test',
      'tests/new.c:7 missing-description',
    ]);
  });

  test.each([
    ['--since=--output=x', 'no such revision'],
    ['--since=HEAD...HEAD^{tree}', 'has to end at HEAD'],
  ])('refuses %s', (flag, reason) =>
    expect(cli(committed(), 'check', flag)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) }),
  );

  const numbered = (amount, ...entries) =>
    HEAD +
    comment(...entries.flatMap((name) => [`SUBTEST: ${name}`, 'Description: A.'])) +
    main(`for (int i = 0; i < ${amount}; i++) igt_subtest_f("n-%d", i) { }`);

  test.each([
    ['one of two is documented', numbered(3, 'n-0'), numbered(3, 'n-0', 'n-1'), []],
    ['a ninth is added', numbered(8), numbered(9), [expect.stringMatching(/^Subtest "n-8" is not documented/)]],
    ['one is swapped', numbered(9, 'n-7'), numbered(9, 'n-8'), [expect.stringMatching(/^Subtest "n-7" is/)]],
  ])('judges undocumented names one by one, when %s', (_, before, after, messages) => {
    const root = committed({ 'tests/n.c': before });
    write(root, { 'tests/n.c': after });
    expect(json(root, '--since', 'HEAD').map(({ message }) => message)).toEqual(messages);
  });

  test('--fix leaves old findings as they are', () => {
    const badEnd = (name) => `/**\n * SUBTEST: ${name}\n * Description: Of ${name}.\n **/\n`;
    const root = committed({ 'tests/a.c': HEAD + calls('wait') + badEnd('wait'), 'tests/ci.testlist': 'old prose\n' });
    write(root, {
      'tests/a.c': HEAD + calls('wait', 'poll') + badEnd('poll') + badEnd('wait'),
      'tests/ci.testlist': 'old prose\nnew prose\n',
    });
    cli(root, 'check', '--since', 'HEAD', '--fix');
    const text = (name) => fs.readFileSync(path.join(root, name), 'utf8');
    expect(text('tests/a.c')).toMatch(/Of poll\.\n \*\/[^]*Of wait\.\n \*\*\//);
    expect(text('tests/ci.testlist')).toBe('old prose\n# new prose\n');
  });

  test.each(['upstream', 'upstream...', 'upstream...HEAD'])('%s does not count what upstream has fixed', (revision) => {
    const root = committed();
    git(root, 'checkout', '-qb', 'upstream');
    write(root, { 'tests/old.c': documented('wait') });
    git(root, 'commit', '-qam', 'fix');
    git(root, 'checkout', '-qb', 'mine', 'HEAD^');
    write(root, { 'tests/new.c': UNDESCRIBED });
    commitAll(root);
    expect(found(root, '--since', revision)).toEqual(['tests/new.c:7 missing-description']);
  });

  const placed = (category, functionality, ...names) =>
    documented(...names).replace('Functionality: fences', `Category: ${category}\n * Functionality: ${functionality}`);
  const TREE = {
    'tests/toy_test_config.json': config({
      ...FIELDS,
      Run: field({ 'update-from-file': { exclude: [{ All: 'ci.blocklist.txt' }] } }),
    }),
    'tests/a.c': placed('Display', 'fences', 'wait', 'poll', 'spin'),
    'tests/b.c': placed('Display', 'fences', 'idle'),
    'tests/c.c': placed('Dispaly', 'fences', 'idle'),
    'tests/d.c': placed('Display', 'planes', 'idle'),
    'tests/e.c': placed('Core', 'doors', 'open'),
    'tests/f.c': placed('Core', 'locks', 'open'),
    'tests/ci.testlist': 'igt@a@spin@all\n',
    'tests/ci.blocklist.txt': 'igt@.*@poll\nigt@a@wait\nigt@a@spin@all\n',
  };

  test.each([
    ['a generic pattern dies', { 'tests/a.c': placed('Display', 'fences', 'wait', 'spin') }, 'dead-pattern'],
    ['a dynamic subtest goes', { 'tests/a.c': placed('Display', 'fences', 'wait', 'poll') }, 'dead-pattern'],
    ['its testlist line goes', { 'tests/ci.testlist': 'igt@a@wait\n' }, 'dead-pattern'],
    ['a name is added', { 'tests/b.c': placed('Display', 'fences', 'idle', 'polling') }, 'pattern-differs'],
    ['the majority moves', { 'tests/e.c': placed('Core', 'planes', 'open', 'shut') }, 'two-parents'],
    ['a line is added', { 'tests/ci.testlist': 'igt@a@spin@all\nigt@b@busy\n' }, 'unknown-test'],
    [
      'a spelling gets rarer',
      { 'tests/f.c': placed('Core', 'Doors', 'open'), 'tests/d.c': placed('Core', 'Doors', 'idle') },
      'value-spelling',
    ],
  ])('finds what a check of the whole tree does, when %s', (_, edits, code) => {
    const root = committed(TREE);
    write(root, edits);
    const quick = json(root, '--since', 'HEAD');
    write(root, { 'tests/unused.h': '' });
    expect(quick).toEqual(json(root, '--since', 'HEAD'));
    expect(quick.map((finding) => finding.code)).toContain(code);
  });
});

describe('--staged', () => {
  test('judges the staged file, though the working copy is mended', () => {
    const root = committed();
    write(root, { 'tests/a.c': UNDESCRIBED });
    git(root, 'add', '-A');
    write(root, { 'tests/a.c': documented('wait', 'poll') });
    expect(found(root, '--staged')).toEqual(['tests/a.c:7 missing-description']);
  });

  test('passes over unstaged edits and drafts, and misses a file that is not added', () => {
    const root = committed();
    write(root, { 'tests/ci.testlist': 'igt@draft@wait\n' });
    git(root, 'add', '-A');
    write(root, { 'tests/a.c': UNDESCRIBED, 'tests/draft.c': UNDESCRIBED, 'tests/later.c': UNDESCRIBED });
    git(root, 'add', '-N', 'tests/later.c');
    expect(found(root, '--staged')).toEqual(['tests/ci.testlist:1 unknown-test']);
  });

  test('works before the first commit, and refuses --fix', () => {
    const root = makeTree({ 'tests/a.c': UNDESCRIBED });
    git(root, 'init', '-q');
    git(root, 'add', '-A');
    expect(found(root, '--staged')).toEqual(['tests/a.c:7 missing-description']);
    expect(cli(root, 'check', '--staged', '--fix')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('staged'),
    });
  });

  test("the manual's hook stops `git commit -a`, and lets a commit of another file through", () => {
    const root = committed();
    const [hook] = /#!\/bin\/sh\n.*--staged.*\n/.exec(fs.readFileSync('docs/command-line.md', 'utf8'));
    write(root, { '.git/hooks/pre-commit': hook.replace('igt-testplan', `"${process.execPath}" "${CLI}"`) });
    fs.chmodSync(path.join(root, '.git/hooks/pre-commit'), 0o755);
    write(root, { 'tests/a.c': UNDESCRIBED, 'tests/old.c': documented('wait') });
    expect(() => git(root, 'commit', '-qam', 'all')).toThrow(/a\.c:7.*missing-description/);
    git(root, 'commit', '-qm', 'one', 'tests/old.c');
  });

  const installHook = (top, name, before = '') => {
    write(top, { [`.git/hooks/${name}`]: `#!/bin/sh\n${before}exec "${process.execPath}" "${CLI}" check --staged\n` });
    fs.chmodSync(path.join(top, '.git/hooks', name), 0o755);
  };

  test.each(['', 'cd igt; '])('works in a hook when IGT is a folder of the repository (%s)', (before) => {
    const top = makeFolder({});
    fs.cpSync(makeTree({ 'tests/a.c': documented('wait') }), path.join(top, 'igt'), { recursive: true });
    commitAll(top);
    installHook(top, 'pre-commit', before);
    git(top, 'worktree', 'add', '-q', 'linked');
    for (const checkout of [top, path.join(top, 'linked')]) {
      write(checkout, { 'igt/tests/a.c': UNDESCRIBED });
      git(checkout, 'add', 'igt');
      expect(() => git(checkout, 'commit', '-qm', 'bad')).toThrow(/a\.c:7.*missing-description/);
      write(checkout, { 'igt/tests/a.c': documented('poll') });
      git(checkout, 'commit', '-qam', 'good');
    }
  });

  test("lets a merge through with upstream's mistakes, but not with the author's", () => {
    const root = committed();
    git(root, 'checkout', '-qb', 'upstream');
    write(root, { 'tests/theirs.c': UNDESCRIBED });
    commitAll(root);
    git(root, 'checkout', '-qb', 'mine', 'HEAD^');
    write(root, { 'tests/b.c': documented('wait') });
    commitAll(root);
    for (const hook of ['pre-commit', 'pre-merge-commit']) installHook(root, hook);
    git(root, 'merge', '-q', '--no-commit', 'upstream');
    write(root, { 'tests/b.c': UNDESCRIBED });
    git(root, 'add', '-A');
    for (const flags of [['--staged'], ['--since', 'HEAD'], ['--since', 'upstream']])
      expect(found(root, ...flags)).toEqual(['tests/b.c:7 missing-description']);
    git(root, 'reset', '-q', '--hard');
    git(root, 'merge', '-q', '--no-edit', 'upstream');
  });
});

test("a tree's escape characters do not reach the terminal", () => {
  const root = committed({
    'tests/e\x1b[2J\u009b.c': HEAD + comment('SUBTEST: a\x1b]0;x\x07', 'Description: A.') + calls('a'),
    '.vscode/settings.json': '{"igt.severity": {"\\u001b[2J": "off"}}',
  });
  for (const args of [['list'], ['list', '--format', 'json'], ['check'], ['check', '--format', 'sarif']]) {
    const { stdout, stderr } = cli(root, ...args);
    expect(stdout).toContain('2J');
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  }
});
