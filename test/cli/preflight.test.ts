// preflight, with the real git and compilers, on a small tree with a compile_commands.json in meson's form.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { findProgram } from '../../scripts/lib/process.mjs';
import { CLI, commitAll, git, makeFolder, write } from '../support/disk';
import { needing } from '../support/skips.mjs';

const CORE = `#define igt_main() main(void)
#define igt_subtest(name) if (name[0])
#define igt_describe(text)
#define TWICE(x) ((x) + (x))
int lamp_level(int bulb);
`;
const source = (body = '', name = 'dim') =>
  `#include "igt_core.h"\n\nint igt_main()\n{\n\tigt_describe("Dim.");\n\tigt_subtest("${name}") {\n\t\t${body}\n\t}\n}\n`;
const meson = (...names) =>
  `progs = ['${names.join("', '")}']\nforeach p : progs\n\texecutable(p, p + '.c')\nendforeach\n`;
const SIGNED = '\n\nWhy.\n\nSigned-off-by: test <test@example.invalid>';

/** `built` are the tests that the build has a command for. */
function makeSeries(files = {}, { built = ['a', 'b'], compiler = 'cc', flags = '' } = {}) {
  const root = makeFolder({
    '.gitignore': 'build\n',
    'lib/igt_core.h': CORE,
    'tests/meson.build': meson('a', 'b'),
    'tests/a.c': source(),
    'tests/b.c': source(),
    'build/build.ninja': '',
    'build/config.h': '#define CONFIGURED 1\n',
    ...files,
  });
  const command = (name) => ({
    directory: path.join(root, 'build'),
    file: `../tests/${name}.c`,
    command: `${compiler} -I. -I../lib -include config.h '-DDOMAIN="a b"' -Wall -Werror=implicit -Werror=return-type ${flags} -MD -MF ${name}.d -o ${name}.o -c ../tests/${name}.c`,
  });
  write(root, { 'build/compile_commands.json': JSON.stringify(built.map(command)) });
  commitAll(root);
  git(root, 'tag', 'base');
  const commit = (changes, message = `tests: Change${SIGNED}`) => {
    write(root, changes);
    git(root, 'add', '-A');
    git(root, 'commit', '-q', '--allow-empty', '--cleanup=verbatim', '-m', message);
    return execFileSync('git', ['rev-parse', 'HEAD'], { cwd: root, encoding: 'utf8' }).trim();
  };
  const env = { ...process.env, HOME: root, XDG_CONFIG_HOME: '', XDG_DATA_HOME: '' };
  const run = (...args) =>
    spawnSync(process.execPath, [CLI, 'preflight', '--since=base', ...args], { cwd: root, env, encoding: 'utf8' });
  const json = (...args) => JSON.parse(run('--format=json', ...args).stdout);
  const marks = (...args) =>
    json(...args).map(({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`);
  return { root, env, commit, run, json, marks };
}

const stamps = (root) =>
  fs.readdirSync(root, { recursive: true }).map((name) => `${name} ${fs.lstatSync(path.join(root, name)).mtimeMs}`);

test('blames each commit for what it adds, though a later one mends it, and touches nothing', () => {
  const { root, commit, run, json } = makeSeries({ 'tests/b.c': source('int old;', 'old_name') });
  const first = commit({ 'tests/a.c': source('lamp_dim();', 'dim_slowly') });
  commit({
    'tests/a.c': `\n${source('lamp_dim();', 'dim_slowly')}`,
    'tests/b.c': `\n${source('int old;', 'old_name')}`,
  });
  commit({ 'tests/a.c': source('lamp_level(CONFIGURED + sizeof(DOMAIN));') });
  write(root, { 'tests/b.c': 'half typed' });
  const before = stamps(root);

  expect(json()).toMatchObject([
    { commit: first, file: 'tests/a.c', line: 6, code: 'name-style', severity: 'hint' },
    { commit: first, file: 'tests/a.c', line: 7, column: 3, endColumn: 11, code: 'compile', severity: 'error' },
  ]);
  const { status, stdout } = run();
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /\n3 commits since base: 1 error, 1 hint\.\n.*: 1 error, 1 hint\n.*: nothing found\n.*: nothing found\nNot checked:\n/,
  );
  expect(stdout).toContain('uncommitted changes');
  expect(JSON.parse(run('--format=sarif').stdout).runs[0].results[1].properties).toEqual({ commit: first });
  expect(stamps(root)).toEqual(before);
});

test('by default takes the commits since upstream, and passes over merges and the cover of b4', () => {
  const { root, env, commit } = makeSeries();
  git(root, 'update-ref', 'refs/remotes/origin/master', 'HEAD');
  const preflight = () =>
    spawnSync(process.execPath, [CLI, 'preflight'], { cwd: path.join(root, 'tests'), env, encoding: 'utf8' });
  expect(preflight()).toMatchObject({ status: 0, stdout: 'There is no commit since origin/master.\n' });
  git(root, 'checkout', '-qb', 'topic');
  commit({}, 'A series\n\n--- b4-submit-tracking ---\n{}');
  git(root, 'checkout', '-q', 'base');
  git(root, 'update-ref', 'refs/remotes/origin/master', commit({ 'tests/b.c': source('theirs();') }, 'theirs'));
  git(root, 'checkout', '-q', 'topic');
  git(root, 'merge', '-q', '--no-edit', 'origin/master');
  expect(preflight().stdout).toMatch(
    /^2 commits since origin\/master: nothing found\.\n.*b4's cover letter\n.*a merge\n/,
  );
});

describe('the compiler', () => {
  test('finds what only making code shows, and places a mistake at the use of a macro', () => {
    const { commit, marks } = makeSeries();
    commit({
      'tests/a.c': `${source()}int f(int n) { if (n) return 1; }\n`,
      'tests/b.c': source('void *p = 0; lamp_level(TWICE(p));'),
    });
    expect(marks()).toEqual(['tests/a.c:10 error compile', 'tests/b.c:7 error compile']);
  });

  test('takes the users of a changed header first, and says how many it left out', () => {
    const names = Array.from({ length: 15 }, (_, at) => `t${at + 10}`);
    const tests = names.map((name) => [`tests/${name}.c`, source(name === 't24' ? 'lamp_level(1);' : '')]);
    const { commit, run } = makeSeries(
      { ...Object.fromEntries(tests), 'tests/meson.build': meson('a', 'b', ...names) },
      { built: names },
    );
    commit({ 'lib/igt_core.h': CORE.replace('int bulb', 'void') });
    expect(run().stdout).toMatch(
      /tests\/t24\.c:7:3: error: too many arguments[^]*Of 17 other files with a changed header, 12 were/,
    );
  });

  test('lends flags to a new file, but not to one that the build leaves out', () => {
    const { commit, run, marks } = makeSeries({ 'tests/board/c.c': '#include <no_such_library.h>\n' });
    commit({ 'tests/meson.build': meson('a', 'b', 'c'), 'tests/c.c': source('lamp_level(CONFIGURED, 2);') });
    commit({
      'tests/board/c.c': '\n#include <no_such_library.h>\n',
      'tests/board/d.c': '#include <no_such_library.h>\n',
    });
    expect(marks()).toEqual(['tests/c.c:7 error compile']);
    expect(run().stdout).toContain('Not compiled, as this build leaves it out: tests/board/c.c, tests/board/d.c.');
  });

  test('only warns where the series sets flags that the build lacks', () => {
    const { commit, marks } = makeSeries();
    commit({
      'tests/meson.build': `add_project_arguments('-DNEW=1', language : 'c')\n${meson('a', 'b')}`,
      'tests/a.c': source('lamp_level(NEW);'),
    });
    expect(marks()).toEqual(['tests/a.c:7 warning compile']);
  });

  test('follows a rename, and takes the build of another checkout', () => {
    const { root, commit, marks } = makeSeries({ 'tests/b.c': source('int unused;') });
    const other = makeSeries({ 'lib/igt_core.h': '#error theirs\n' });
    git(root, 'mv', 'tests/b.c', 'tests/c.c');
    commit({ 'tests/meson.build': meson('a', 'c'), 'tests/a.c': source('int unused;') });
    expect(marks('--build', path.join(other.root, 'build'))).toEqual(['tests/a.c:7 warning compile']);
  });

  test('clang has its say', () => {
    const { commit, json } = makeSeries();
    commit({ 'tests/a.c': source('void nested(void) { } nested();') });
    expect(json()[0]).toMatchObject({ severity: 'error', message: expect.stringContaining('(from clang)') });
  });

  test.each([
    [
      [],
      (root) => fs.rmSync(path.join(root, 'build'), { recursive: true }),
      'Nothing was compiled, as there is no build',
    ],
    [[], (root) => write(root, { 'build/compile_commands.json': '[' }), 'Nothing was compiled: '],
    [['--no-compile'], () => {}, 'Nothing was compiled, as asked'],
  ])('says when nothing was compiled (%#)', (args, prepare, sentence) => {
    const { root, commit, run } = makeSeries();
    commit({ 'tests/a.c': source('lamp_dim();') });
    prepare(root);
    expect(run(...args)).toMatchObject({ status: 0, stdout: expect.stringContaining(sentence) });
  });
});

test.each([
  [['--build', 'lib'], 'no compile_commands.json'],
  [['--checkpatch', 'gone.pl'], 'there is no such file'],
  [['--since', 'gone'], 'git knows no such revision'],
])('%j cannot run, and says why', (args, reason) =>
  expect(makeSeries().run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) }),
);

test('judges the message', () => {
  const { commit, json } = makeSeries();
  const SIGN = 'Signed-off-by: test <test@example.invalid>';
  const cases = [
    ['tests/a: Dim\n\nSigned-off-by: other <other@example.invalid>', 'has not signed'],
    [`tests/a: Dim\n\nCc: other <other@example.invalid>\n\n${SIGN}`, 'A blank line splits'],
    [`Dim the lamp${SIGNED}`, 'Start it with "tests/a: "'],
    ['fixup! tests/a: Dim', 'still to be squashed'],
    [`tests/a: Dim${SIGNED}`, 'imported header', { 'include/drm-uapi/lamp.h': '' }],
    [`Revert "tests/a: Dim"${SIGNED}`],
    ['tests/a, lib: Dim\n\nv2: Darker.\n\nSigned-off-by: Test <at-home@example.invalid>\n---\nCc: a\n\nCc: b'],
  ];
  const commits = cases.map(([message, , more], at) =>
    commit({ 'tests/a.c': source(`/* ${at} */`), ...more }, message),
  );
  expect(json('--no-compile')).toMatchObject(
    cases.flatMap(([, text], at) =>
      text ? { commit: commits[at], file: '', code: 'commit-message', message: expect.stringContaining(text) } : [],
    ),
  );
});

test('asks for no area in a tree whose history has none', () => {
  const { root, commit, marks } = makeSeries();
  for (let at = 0; at < 10; at++) commit({ 'tests/a.c': source(`/* ${at} */`) }, 'Dim');
  git(root, 'tag', '-f', 'base');
  commit({ 'tests/a.c': source() }, `Dim${SIGNED}`);
  expect(marks('--no-compile')).toEqual([]);
});

describe('programs that come with the tree', () => {
  const MARKER = '#!/bin/sh\necho ran > "$(dirname "$0")/marker"\n';
  const markers = (root) => fs.readdirSync(root, { recursive: true }).filter((name) => name.endsWith('marker'));

  test.each([
    [{ compiler: '../tools/gcc' }, 0],
    [{ compiler: 'sh ../tools/gcc' }, 0],
    [{ compiler: 'ccache cc', flags: '-wrapper ../tools/gcc -B../tools -B ../tools -fplugin=../tools/gcc' }, 1],
    [
      {
        flags:
          '@../tools/flags -D @../tools/flags -include @../tools/flags -specs=../tools/flags -Wp,-MD,marker; ../tools/gcc',
      },
      1,
    ],
  ])('are not started by %j', (options, status) => {
    const tools = {
      'tools/gcc': MARKER,
      'tools/cc': MARKER,
      'tools/cc1': MARKER,
      'tools/clang': MARKER,
      'tools/flags': '--no-such-flag',
    };
    const { root, env, commit, run } = makeSeries(tools, options);
    for (const name of Object.keys(tools)) fs.chmodSync(path.join(root, name), 0o755);
    env.PATH = `${path.join(root, 'tools')}:${env.PATH}`;
    commit({ 'tests/a.c': source('lamp_dim();') });
    expect(run()).toMatchObject({
      status,
      stdout: expect.stringContaining(status ? 'lamp_dim' : 'Nothing was compiled with'),
    });
    expect(markers(root)).toEqual([]);
  });

  test('checkpatch.pl is taken from the kernel of the settings, unless the checkout has it', () => {
    const script = 'open F, ".checkpatch.conf"; print "-:2: WARNING:CONF: ", join(" ", map { chomp; $_ } <F>), "\\n";';
    const kernel = makeFolder({ 'scripts/checkpatch.pl': script });
    const settings = (folder) => ({
      '.vscode/settings.json': JSON.stringify({ 'igt.targets': { vm: { vm: { kernel: folder } } } }),
    });
    const { root, commit, json } = makeSeries({
      'linux/scripts/checkpatch.pl': script,
      '.checkpatch.conf': '--strict\n--debug=a=1\n--fix-inplace\n--ignore=A,B\n',
    });
    commit(settings('linux'));
    expect(json()).toEqual([]);
    write(root, settings(kernel));
    expect(json()).toMatchObject([{ code: 'checkpatch', file: '', line: 1, message: '--strict --ignore=A,B (CONF)' }]);
  });
});

needing(test, 'IGT_KERNEL')("the kernel's checkpatch.pl is content with a new test, and its remarks are placed", () => {
  const { commit, marks } = makeSeries();
  const licensed = (body) => `// SPDX-License-Identifier: MIT\n${source(body)}`;
  commit({ 'tests/meson.build': meson('a', 'b', 'c'), 'tests/c.c': licensed('lamp_level(1);') });
  commit({ 'tests/c.c': licensed('lamp_level (1);') }, `tests/c: Dim\n\nRecieve it.${SIGNED}`);
  expect(marks('--checkpatch', path.join(process.env.IGT_KERNEL, 'scripts/checkpatch.pl'))).toEqual([
    ':3 warning checkpatch',
    'tests/c.c:8 warning checkpatch',
  ]);
});

test('Ctrl+C ends the compiler, and leaves no file behind', async () => {
  const [tools, temporary] = [makeFolder({}), makeFolder({})];
  const pidFile = path.join(tools, 'pid');
  fs.writeFileSync(path.join(tools, 'gcc'), `#!/bin/sh\necho $$ > '${pidFile}'\nexec ${findProgram('sleep')} 600\n`, {
    mode: 0o755,
  });
  const { root, env, commit } = makeSeries({}, { compiler: `'${tools}/gcc'` });
  commit({ 'tests/a.c': source(';') });
  const child = spawn(process.execPath, [CLI, 'preflight', '--since=base'], {
    cwd: root,
    env: { ...env, TMPDIR: temporary },
  });
  await vi.waitFor(() => expect(fs.readFileSync(pidFile, 'utf8')).toMatch(/\n/), 50_000);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(() => process.kill(Number(fs.readFileSync(pidFile, 'utf8')), 0)).toThrow('ESRCH');
  expect(fs.readdirSync(temporary)).toEqual([]);
});

test("the manual's hook stops a push", () => {
  const { root, env, commit } = makeSeries();
  const [bin, remote] = [makeFolder({}), makeFolder({})];
  fs.writeFileSync(path.join(bin, 'igt-testplan'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, {
    mode: 0o755,
  });
  git(remote, 'init', '-q', '--bare');
  git(root, 'remote', 'add', 'origin', remote);
  git(root, 'push', '-q', 'origin', 'HEAD:refs/heads/master');
  const [, hook] = /```sh\n(#![^]*?)```/.exec(fs.readFileSync('docs/preflight.md', 'utf8'));
  fs.writeFileSync(path.join(root, '.git/hooks/pre-push'), hook, { mode: 0o755 });
  const push = () =>
    spawnSync('git', ['push', 'origin', 'HEAD:refs/heads/topic'], {
      cwd: root,
      env: { ...env, PATH: `${bin}:${env.PATH}` },
      encoding: 'utf8',
    });
  commit({ 'tests/a.c': source('lamp_level(1);') });
  expect(push().status).toBe(0);
  commit({ 'tests/a.c': source('lamp_dim();') });
  expect(push()).toMatchObject({ status: 1, stdout: expect.stringContaining('[compile]') });
});
