// What the server makes of the author's changes: whose findings are whose, and which subtests are affected.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { commitAll, git, makeTree, write } from '../support/disk';
import { eventually, startServer } from '../support/lsp';
import { calls, comment, documented, HEAD, main } from '../support/samples';

const UNDESCRIBED = HEAD + comment('SUBTEST: wait') + calls('wait');
const withHelper = (value) =>
  `static int inner(void) { return ${value}; }\nstatic void outer(void) { inner(); }\n` +
  main('igt_subtest("uses") outer(); igt_subtest("other") { }');

function branch() {
  const root = makeTree({
    'tests/a.c': documented('wait'),
    'tests/old.c': UNDESCRIBED,
    'tests/sub/b.c': withHelper(1),
    'tests/ci.testlist': 'igt@a@wait\nigt@a@gone\n',
  });
  commitAll(root);
  git(root, 'update-ref', 'refs/remotes/origin/master', 'HEAD');
  git(root, 'checkout', '-qb', 'topic');
  return root;
}

const linesIn = (editor, name) =>
  editor.published.get(editor.uri(name))?.diagnostics.map(({ range }) => range.start.line);

describe('only my findings', () => {
  test("shows all errors, the branch's warnings, and everything in an open file", async () => {
    const root = branch();
    write(root, { 'tests/ci.testlist': 'igt@a@mine\nigt@a@wait\nigt@a@gone\n' });
    commitAll(root);
    const editor = await startServer(root, { settings: { problems: 'mine' } });
    await eventually(() => editor.olderWarnings.at(-1)).toEqual({ root, count: 1, base: 'origin/master' });
    expect(linesIn(editor, 'tests/ci.testlist')).toEqual([0]);
    expect(editor.codes('tests/old.c')).toEqual(['missing-description']);

    await editor.open('tests/ci.testlist');
    await eventually(() => linesIn(editor, 'tests/ci.testlist')).toEqual([0, 2]);
    await editor.close('tests/ci.testlist');
    await eventually(() => linesIn(editor, 'tests/ci.testlist')).toEqual([0]);

    write(root, { 'tests/a.c': documented('poll') });
    await eventually(() => linesIn(editor, 'tests/ci.testlist')).toEqual([0, 1]);

    editor.settings.problems = 'all';
    await editor.notify('workspace/didChangeConfiguration', { settings: null });
    await eventually(() => linesIn(editor, 'tests/ci.testlist')).toEqual([0, 1, 2]);
  });

  test("never shows upstream's warnings, even just after a rebase", async () => {
    const root = branch();
    git(root, 'checkout', '-qb', 'upstream');
    write(root, { 'tests/new.testlist': 'igt@a@theirs\n' });
    commitAll(root);
    git(root, 'update-ref', 'refs/remotes/origin/master', 'HEAD');
    git(root, 'checkout', '-q', 'topic');
    write(root, { 'tests/own.testlist': 'igt@a@mine\n' });
    commitAll(root);
    const editor = await startServer(root, { settings: { problems: 'mine' } });
    await eventually(() => editor.codes('tests/own.testlist')).toEqual(['unknown-test']);

    git(root, 'rebase', '-q', 'origin/master');
    await eventually(() => [editor.olderWarnings.at(-1).count, editor.codes('tests/own.testlist')]).toEqual([
      2,
      ['unknown-test'],
    ]);
    write(root, { 'tests/own.testlist': 'igt@a@mine\nigt@a@more\n' });
    await eventually(() => linesIn(editor, 'tests/own.testlist')).toEqual([0, 1]);
    expect(editor.everPublished.filter(({ message }) => message.includes('theirs'))).toEqual([]);
  });

  test.each([
    ['a client that does not ask for it', () => branch(), {}],
    ['a revision that git does not know', () => branch(), { problems: 'mine', compareWith: 'nowhere' }],
    ['a tree without git', () => makeTree({ 'tests/ci.testlist': 'igt@a@gone\n' }), { problems: 'mine' }],
  ])('hides nothing for %s', async (_, tree, settings) => {
    const editor = await startServer(tree(), { settings });
    await eventually(() => editor.codes('tests/ci.testlist')).toEqual(['unknown-test']);
  });
});

describe('igt/affected', () => {
  const USES = { name: 'igt@b@uses', reason: expect.stringMatching(/outer.*inner/) };

  test('names the subtests that the branch can affect, with the chain of calls', async () => {
    const root = branch();
    write(root, { 'tests/sub/b.c': withHelper(2), 'tests/image.png': '' });
    commitAll(root);
    const editor = await startServer(root);
    expect(await editor.request('igt/affected', { root })).toEqual({
      base: 'origin/master',
      tests: [USES],
      unjudged: [path.join(root, 'tests/image.png')],
    });
    expect((await editor.request('igt/affected', { root, since: 'HEAD' })).tests).toEqual([]);
    await expect(editor.request('igt/affected', { root, since: 'nowhere' })).rejects.toThrow(/nowhere.*no such rev/);
  });

  test('marks the subtests that are new', async () => {
    const root = makeTree({ 'tests/b.c': withHelper(1).replace('igt_subtest(', 'igt_subtest("more") {} $&') });
    const editor = await startServer(root);
    const earlierTexts = { [path.join(root, 'tests/b.c')]: withHelper(1) };
    expect((await editor.request('igt/affected', { root, earlierTexts })).tests).toEqual([
      { name: 'igt@b@more', reason: 'it is new', isNew: true },
    ]);
  });

  test('compares with earlier texts, without git', async () => {
    const root = makeTree({ 'tests/b.c': withHelper(2) });
    const editor = await startServer(root);
    const earlierTexts = { [path.join(root, 'tests/b.c')]: withHelper(1) };
    expect((await editor.request('igt/affected', { root, earlierTexts })).tests).toEqual([USES]);
  });
});

test.each([true, false])("a repository's own programs do not run, restricted: %s", async (restricted) => {
  const root = branch();
  git(root, 'config', 'core.fsmonitor', `touch "${root}/ran"; false`);
  const editor = await startServer(root, { restricted });
  const answer = editor.request('igt/affected', { root });
  await (restricted ? expect(answer).rejects.toThrow('git is not run in Restricted Mode') : answer);
  expect(fs.existsSync(path.join(root, 'ran'))).toBe(false);
});
