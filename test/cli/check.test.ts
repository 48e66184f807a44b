import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { cli, CLI, makeFolder, makeTree } from '../support/disk';
import { calls, comment, CONFIG, documented, HEAD, main, TABLE_TEST } from '../support/samples';

const UNDESCRIBED = HEAD + comment('SUBTEST: wait') + calls('wait');
const json = (root, ...args) => JSON.parse(cli(root, ...args, '--format', 'json').stdout);
const found = (root, ...args) => json(root, 'check', ...args).map(({ file, line, code }) => `${file}:${line} ${code}`);

test('prints file, place, severity and code, relative to the working directory, and exits with 1', () => {
  const root = makeTree({ 'tests/a.c': UNDESCRIBED, 'tests/b.c': documented('wait_idle') });
  const { stdout, status } = cli(path.join(root, 'tests'), 'check');
  expect(stdout).toMatch(/^a\.c:7:4: error: Subtest "wait" has no Description\..* \[missing-description\]\n$/);
  expect(status).toBe(1);
  expect(json(root, 'check')).toMatchObject([
    { file: 'tests/a.c', line: 7, column: 4, endLine: 7, endColumn: 17, severity: 'error' },
    { file: 'tests/b.c', severity: 'hint', code: 'name-style' },
  ]);
  expect(cli(root, 'check', 'tests/b.c')).toMatchObject({ status: 0, stdout: '' });
});

test.each([
  [['check', 'gone.c'], 'gone.c: there is no such file'],
  [['check', '--build', 'lib'], 'no IGT build directory'],
  [['check', '--since', 'HEAD'], 'not a git repository'],
  [['check', '--rule', 'dead-patern=off'], 'did you mean "dead-pattern"'],
  [['check', '--format', 'xml'], 'text, json, sarif'],
  [['chek'], 'check'],
])('%j cannot run, and says why', (args, reason) => {
  const { status, stderr } = cli(makeTree({ 'tests/a.c': UNDESCRIBED }), ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
});

test('takes severities from the settings that the editor uses, and flags over them', () => {
  const root = makeTree({
    'tests/a.c': UNDESCRIBED,
    '.vscode/settings.json': '{ // ours\n"igt.severity": { "missing-description": "warning" } }',
  });
  expect(cli(root, 'check')).toMatchObject({ status: 0, stdout: expect.stringContaining('warning') });
  expect(found(root, '--rule', 'missing-description=off')).toEqual([]);
});

test('leaves out build directories and runner/, and takes --config for the tree’s own', () => {
  const root = makeTree({
    'tests/a.c': UNDESCRIBED,
    'out/build.ninja': '',
    'out/a.testlist': 'igt@gone\n',
    'runner/a.testlist': 'igt@gone\n',
    'tests/mine.json': CONFIG.replaceAll('true', 'false'),
  });
  expect(found(root)).toEqual(['tests/a.c:7 missing-description']);
  expect(cli(root, 'check', '--config', 'tests/mine.json').status).toBe(0);
});

test('a fresh build fills in what the code cannot show, and a stale one does not', () => {
  const source =
    HEAD +
    comment('SUBTEST: port-a', 'Description: A.') +
    `const char *port(void);${main('igt_subtest_f("port-%s", port()) { }')}`;
  const root = makeTree({ 'tests/a.c': source, 'build/build.ninja': '', 'build/tests/a.testlist': 'igt@a@port-b\n' });
  const builtAt = (seconds) => fs.utimesSync(path.join(root, 'build/tests/a.testlist'), seconds, seconds);
  builtAt(Date.now() / 1000 + 60);
  expect(found(root, '--build', 'build')).toEqual(['tests/a.c:11 undocumented-subtest']);
  builtAt(1);
  expect(found(root, '--build', 'build')).toEqual([]);
});

test.each([
  ['a name', 'igt_subtest("board-a") { }'],
  ['a name that only running shows', 'igt_subtest_f("board-%s", port()) { }'],
])('a build without an option does not rule out %s that needs the option', (_, call) => {
  const entries = ['plain', 'board-a', 'gone'].flatMap((name) => [`SUBTEST: ${name}`, 'Description: A.']);
  const root = makeTree({
    'tests/a.c': `${HEAD}${comment(...entries)}const char *port(void);${main('igt_subtest("plain") { }', '#ifdef HAVE_BOARD', call, '#endif')}`,
    'tests/a.testlist': 'igt@a@board-a\nigt@a@board-*\nigt@a@never\n',
    'tests/a.blocklist.txt': 'igt@a@board-a\n',
    'build/build.ninja': '',
    'build/tests/a.testlist': 'igt@a@plain\n',
  });
  fs.utimesSync(path.join(root, 'build/tests/a.testlist'), Date.now() / 1000 + 60, Date.now() / 1000 + 60);
  expect(found(root, '--build', 'build')).toEqual(['tests/a.c:11 stale-subtest', 'tests/a.testlist:3 unknown-test']);
});

test('a linked list is reported once, by either name', () => {
  const root = makeTree({ 'tests/a.c': documented('wait'), 'tests/ci/real.testlist': 'igt@a@gone\n' });
  fs.symlinkSync('real.testlist', path.join(root, 'tests/ci/link.testlist'));
  fs.symlinkSync('..', path.join(root, 'tests/ci/up'));
  for (const paths of [[], ['tests/ci/link.testlist'], ['tests/ci/up/ci']])
    expect(found(root, ...paths)).toEqual(['tests/ci/real.testlist:1 unknown-test']);
});

test('SARIF has a rule for each result, and an encoded path', () => {
  const { runs, version } = JSON.parse(
    cli(makeTree({ 'tests/a b.c': UNDESCRIBED }), 'check', '--format', 'sarif').stdout,
  );
  const [{ ruleIndex, level, locations }] = runs[0].results;
  expect([version, level, runs[0].tool.driver.rules[ruleIndex].id]).toEqual(['2.1.0', 'error', 'missing-description']);
  expect(locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: 'tests/a%20b.c', uriBaseId: 'SRCROOT' },
    region: { startLine: 7, startColumn: 4, endLine: 7, endColumn: 17 },
  });
});

test('SARIF takes no part of a message for a placeholder or a link', () => {
  const root = makeTree({ 'tests/a.c': documented('wait'), 'tests/a.blocklist.txt': 'igt@gone[ab](c){0}\n' });
  const [{ message }] = JSON.parse(cli(root, 'check', '--format', 'sarif').stdout).runs[0].results;
  expect(message.text).toContain('igt@gone\\[ab\\](c){{0}}');
});

test('explain prints what the manual says of a code, anywhere, and suggests a code for a misspelt one', () => {
  const folder = makeFolder({});
  const { stdout, status } = cli(folder, 'explain', '[empty-sysfs-write]');
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^empty-sysfs-write \(warning\): sysfs [^]*\n\nExample:\n\n {4}static void[^]*\n\nFix, by hand: /,
  );
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(cli(folder, 'explain', 'limit').stdout).toContain('limits (docs/limits.md)');
  expect(cli(folder, 'explain', 'dead-patern')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('did you mean "dead-pattern"'),
  });
});

test('SARIF from a subfolder has paths that resolve from the top of the checkout', () => {
  const root = makeTree({ 'tests/a.c': UNDESCRIBED, 'tests/gpu/meson.build': '' });
  const [run] = JSON.parse(cli(path.join(root, 'tests/gpu'), 'check', '--format', 'sarif').stdout).runs;
  const { uri, uriBaseId } = run.results[0].locations[0].physicalLocation.artifactLocation;
  expect(uri).toBe('tests/a.c');
  expect(fileURLToPath(new URL(uri, run.originalUriBaseIds[uriBaseId].uri))).toBe(path.join(root, 'tests/a.c'));
});

describe('files as people save them', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const FILES = {
    'tests/a.c': TABLE_TEST.replace('Wait once', 'Wait once, café'),
    'tests/toy_test_config.json': CONFIG.replace('Toy', 'Töy'),
    'tests/a.testlist': 'igt@a@basic # é\n',
  };
  const plan = (root) => cli(root, 'doc', '--config', 'tests/toy_test_config.json').stdout;

  test.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n'), 0],
    ['trailing blanks', (text) => text.replaceAll('\n', ' \t\n'), 0],
    ['no final newline', (text) => text.trimEnd(), 0],
    ['a byte-order mark', (text) => `\uFEFF${text}`, 3],
    ['Latin-1', (text) => Buffer.from(text, 'latin1'), 3],
    ['UTF-16', (text) => utf16(`\uFEFF${text}`), 3],
    ['UTF-16, big-endian and unmarked', (text) => utf16(text).swap16(), 3],
  ])('%s gives the same plan', (_, save, warnings) => {
    const root = makeTree(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, save(text)])));
    expect(plan(root)).toContain('café');
    expect(plan(root)).toBe(plan(makeTree(FILES)));
    expect(json(root, 'check').map(({ code }) => code)).toEqual(Array(warnings).fill('encoding'));
  });

  test('the code of a C file is read whatever its line ends', () => {
    const text = `#define NAME "poll"\n// A note\n${documented('wait').replace('igt_subtest("wait")', 'igt_subtest(NAME)')}`;
    const root = makeTree({ 'tests/a.c': text.replaceAll('\n', '\r') });
    expect(found(root)).toEqual(['tests/a.c:9 stale-subtest', 'tests/a.c:15 undocumented-subtest']);
  });

  test('columns count past non-ASCII text', () => {
    const root = makeTree({ 'tests/a.c': documented('wait').replace('Wait.', 'é😀 %s') });
    expect(json(root, 'check')).toMatchObject([{ column: 21, endColumn: 23 }]);
  });

  test('--fix keeps the encoding and the line ends', () => {
    const save = (text) => Buffer.from(`// é\n${text}`.replaceAll('\n', '\r\n'), 'latin1');
    const root = makeTree({ 'tests/a.c': save(documented('wait').replace('Wait.\n */', 'Wait. */')) });
    expect(found(root, '--fix')).toEqual(['tests/a.c:1 encoding']);
    expect(fs.readFileSync(path.join(root, 'tests/a.c'))).toEqual(save(documented('wait')));
  });

  test('conflict markers get one finding, and the rest is still checked', () => {
    const conflict =
      '<<<<<<< ours\n * SUBTEST: one\n * Description: A.\n=======\n * SUBTEST: one\n * Description: B.\n>>>>>>> theirs\n';
    const root = makeTree({ 'tests/a.c': `${HEAD}/**\n${conflict} * SUBTEST: two\n */\n${calls('three')}` });
    expect(found(root)).toEqual(['tests/a.c:7 merge-conflict', 'tests/a.c:14 missing-description']);
  });
});

test('input past a limit costs only itself, under a cap on memory', () => {
  const tens = Array.from({ length: 10 }, (_, at) => `arg[${at + 1}].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9`);
  const root = makeTree({
    'tests/a.c': UNDESCRIBED,
    'tests/deep_test_config.json': '['.repeat(100_000),
    'tests/endless.c': HEAD + main('for (;;) { }'),
    'tests/huge.c': '',
    'tests/tens.c': HEAD + comment(`SUBTEST: ${'%d'.repeat(10)}`, 'Description: Many.', ...tens),
  });
  fs.truncateSync(path.join(root, 'tests/huge.c'), 100 << 20);
  fs.symlinkSync('loop.c', path.join(root, 'tests/loop.c'));
  fs.symlinkSync('nowhere.c', path.join(root, 'tests/dangling.c'));
  const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=128', CLI, 'check', '--format', 'json'], {
    cwd: root,
    encoding: 'utf8',
  });
  expect(JSON.parse(stdout).map(({ file, code }) => `${path.basename(file)} ${code}`)).toEqual([
    'a.c missing-description',
    'dangling.c unreadable-file',
    'deep_test_config.json limit',
    'huge.c limit',
    'loop.c limit',
    'tens.c limit',
  ]);
});

describe('list', () => {
  const FILES = {
    'tests/a.c': documented('wait', 'Poll').replace('igt_subtest("wait")', 'igt_subtest("real")'),
    'tests/gpu/meson.build': '',
    'tests/gpu/b.c': 'int igt_simple_main() { }\n',
    'tests/util.c': 'int x;\n',
  };

  test('gives the documented names, or those of the code with their folders', () => {
    const root = makeTree(FILES);
    expect(cli(root, 'list').stdout).toBe('igt@a@Poll\nigt@a@wait\n');
    expect(json(root, 'list', '--from', 'code')).toEqual([
      { binary: 'a', file: 'tests/a.c', complete: true, subtests: ['igt@a@Poll', 'igt@a@real'] },
      { binary: 'gpu/b', file: 'tests/gpu/b.c', complete: true, subtests: ['igt@gpu/b'] },
    ]);
  });

  test('ends quietly on a closed pipe', () => {
    const values = Array.from({ length: 300 }, (_, at) => at).join(', ');
    const root = makeTree({
      'tests/a.c': HEAD + comment('SUBTEST: %d-%d', `arg[1].values: ${values}`, `arg[2].values: ${values}`),
    });
    const piped = spawnSync('bash', ['-o', 'pipefail', '-c', '"$0" "$1" list | head -1', process.execPath, CLI], {
      cwd: root,
      encoding: 'utf8',
    });
    expect(piped).toMatchObject({ status: 0, stdout: 'igt@a@0-0\n', stderr: '' });
  });

  test('says so where there is no tree', () => {
    expect(cli(makeFolder({}), 'list')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('inside an IGT checkout'),
    });
  });
});

test.each(['check', 'list', 'doc'])('the manual has every flag of %s, and no other', (command) => {
  const section = fs.readFileSync('docs/command-line.md', 'utf8').split(`\n## ${command}\n`)[1].split('\n## ')[0];
  const flags = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]).sort();
  expect(flags(section, /^\| `(--[\w-]+)/gm)).toEqual(flags(cli('.', command, '--help').stdout, /^ {2}(--[\w-]+)/gm));
});

test('a list with many slow patterns costs only a few time limits', () => {
  const lines = Array.from({ length: 300 }, (_, n) => `igt@a@(a+)+[b${n}]\n`);
  const root = makeTree({
    'tests/a.c': documented('a'.repeat(60)),
    'tests/a.blocklist.txt': `${lines.join('')}igt@a@gone\n`,
  });
  const found = JSON.parse(cli(root, 'check', '--format', 'json').stdout).filter(({ file }) => file.endsWith('.txt'));
  const kinds = found.map(({ code, message }) => /takes more|could be slow/.exec(message)?.[0] ?? code);
  expect(kinds).toEqual([...Array(5).fill('takes more'), ...Array(295).fill('could be slow'), 'dead-pattern']);
});
