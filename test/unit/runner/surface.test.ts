import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { parseProblem } from '../../../client/src/runner/build/problems';
import { soundsDisruptive } from '../../../client/src/runner/disruptive';
import { openResults } from '../../../client/src/runner/results/openResults';
import { SourceMap } from '../../../client/src/runner/sourceMap';
import { needing } from '../../support/skips.mjs';

const root = resolve('examples');

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-results-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, '..'), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test.each([
  ['../tests/sample_vm.c', 'tests/sample_vm.c'],
  ['../../../usr/src/igt-gpu-tools/tests/sample_vm.c', 'tests/sample_vm.c'],
  ['/home/ci/igt/lib/toy_vm.h', 'lib/toy_vm.h'],
  ['/elsewhere/Makefile', undefined],
])('%s is the local %s', (printed, local) => {
  expect(new SourceMap(root).find(printed)).toBe(local && join(root, local));
});

test.each([
  [
    '\x1b[1m../tests/a.c:3:5:\x1b[0m error: no\n',
    { path: '../tests/a.c', line: 3, column: 5, severity: 'error', message: 'no' },
  ],
  ['../a.c:1:10: fatal error: b.h: No such file', { line: 1, severity: 'error', message: 'b.h: No such file' }],
  ['../a.c:7:1: warning: unused [-Wunused]', { severity: 'warning' }],
  ["/usr/bin/ld: /src/a.c:9: undefined reference to `f'", { path: '/src/a.c', line: 9, severity: 'error' }],
  ['../tests/meson.build:4:0: ERROR: File a.c does not exist.', { line: 4, column: 1, severity: 'error' }],
])('the build line %j is a problem', (line, problem) => {
  expect(parseProblem(line)).toMatchObject(problem);
});

test('a name tells whether a test sounds disruptive', () => {
  const risky = ['igt@core_hotunplug@unbind-rebind', 'igt@a_module_load@load', 'igt@a@basic-S3', 'igt@a@unbind-reset'];
  const tests = [...risky, 'igt@sample_vm@unbind-all-2-vmas', 'igt@a@vcs3', 'igt@a@basic'];
  expect(tests.filter(soundsDisruptive)).toEqual(risky);
});

async function opensCompressed(ending, compress) {
  const err =
    '(a:1) CRITICAL: Test assertion failure function f, file ../../ci/tests/sample_vm.c:9:\n(a:1) CRITICAL: Failed assertion: x\n';
  const json = JSON.stringify({
    tests: { 'igt@a@b': { result: 'dmesg-fail', err, dmesg: '<3> hang\n', 'dmesg-warnings': '<3> hang\n' } },
  });
  const { results, resumable } = await openResults(folderWith({ [`results.json.${ending}`]: compress(json) }), {
    root,
  });
  const location = { path: join(root, 'tests/sample_vm.c'), line: 9 };
  const message = 'Failed assertion: x\nThe kernel logged:\n<3> hang';
  expect(results).toMatchObject([{ result: 'dmesg-fail', location, message, dmesg: '<3> hang\n', output: err }]);
  expect(resumable).toBe(false);
}

test("a results.json.gz from another machine opens, with this tree's paths", () => opensCompressed('gz', gzipSync));

needing(test, 'bzip2')('so does a results.json.bz2', () =>
  opensCompressed('bz2', (input) => execFileSync('bzip2', { input })),
);

test('what is not a result is refused by name', async () => {
  const folder = folderWith({ 'other.json': '{"a": 1}', 'bad.json.gz': 'plain' });
  await expect(openResults(folder, { root })).rejects.toThrow('neither results.json nor joblist.txt');
  await expect(openResults(join(folder, 'other.json'), { root })).rejects.toThrow('holds no results');
  await expect(openResults(join(folder, 'bad.json.gz'), { root })).rejects.toThrow('incorrect header');
  await expect(openResults(join(folder, 'absent'), { root })).rejects.toThrow('does not exist');
});
