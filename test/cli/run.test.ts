// `run` and `results`, on real binaries that are linked with libigt.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { targetKinds, useSshd } from '../dap/support/sshd';
import { IS_ROOT, MODES, temporaryFolder } from '../dap/support/tree';
import { CLI, write } from '../support/disk';
import { needing } from '../support/skips.mjs';
import { env, folderIn, useTree, words } from './runnableTree';

describe.each(MODES)('in mode $mode', ({ mode }) => {
  (mode === 'runner' ? needing(describe, 'IGT_BUILD') : describe)('run', () => {
    const tree = useTree(mode);

    test('prints progress and a failure at its line, and its status says whether all passed', () => {
      const { stdout, stderr, status } = tree.run('igt@sample_vm@bind-one-page', 'sample_vm@bind-partial-page');
      expect(stderr).not.toContain('[1/2]');
      expect(stdout).toMatch(/^\[1\/2\] pass +igt@sample_vm@bind-one-page/);
      expect(stdout).toMatch(/^tests\/sample_vm.c:53: 1 != 2\n +Failed assertion: vm.pages == 2/m);
      expect(status).toBe(1);
      expect(tree.run('igt@sample_vm@bind-one-page', 'igt@sample_vm@bind-huge-page').status).toBe(0);
    });

    test('takes a testlist, blocklists, and all but one', () => {
      write(tree.root, {
        'build/a.testlist': '# mine\r\nigt@sample_vm@unbind-*\r\nigt@sample_exec@copy-small # quick\r\n',
        'build/block.txt': '.*-8-VMAS # slow\n',
      });
      expect(words(tree.json('--testlist', 'build/a.testlist', '--blocklist', 'build/block.txt'))).toEqual([
        'igt@sample_vm@unbind-all-2-vmas pass',
        'igt@sample_vm@unbind-empty pass',
        'igt@sample_exec@copy-small pass',
      ]);
      expect(words(tree.json('igt@sample_vm@*,!unbind-*,!*-partial-*'))).toEqual([
        'igt@sample_vm@bind-one-page pass',
        'igt@sample_vm@bind-huge-page skip',
      ]);
    });

    test('passes on what follows --', () => {
      expect(tree.run('igt@moody@whispers', '--verbose').stderr).not.toContain('only with --debug');
      expect(tree.run('igt@moody@whispers', '--', '--debug').stderr).toContain('only with --debug');
    });

    test('repeats, gives the failure rate, and keeps every repeat', () => {
      const done = tree.run('igt@moody@every-third', '--repeat', '4', ...tree.counter());
      expect(done.stderr).toContain('igt@moody@every-third failed 1 of 4 runs (25%)');
      expect(done.status).toBe(1);
      const stored = JSON.parse(tree.cli('results', folderIn(done), '--format', 'json').stdout);
      expect(stored.map(({ repeat, result }) => `${repeat} ${result}`)).toEqual([
        '1 pass',
        '2 pass',
        '3 fail',
        '4 pass',
      ]);
      const until = tree.json('igt@moody@every-third', '--until-failure', ...tree.counter());
      expect(until.map(({ result }) => result)).toEqual(['pass', 'pass', 'fail']);
    });

    test('compares with a baseline, and fails only for what got worse', () => {
      const both = ['igt@moody@mends', 'igt@moody@Breaks'];
      const baseline = folderIn(tree.run(...both));
      expect(tree.run(...both, '--baseline', baseline).status).toBe(0);
      const broken = tree.run(...both, '--env', 'BROKEN=1', '--baseline', baseline);
      expect(broken.stdout).toContain(
        '1 regressed:\n  igt@moody@Breaks: pass → fail\n\n1 fixed:\n  igt@moody@mends: fail → pass',
      );
      expect(broken.status).toBe(1);
      const compared = tree.cli('results', folderIn(broken), '--baseline', baseline, '--format', 'json');
      expect(JSON.parse(compared.stdout)).toMatchObject([
        { test: 'igt@moody@mends', before: 'fail', change: 'fixed' },
        { test: 'igt@moody@Breaks', before: 'pass', change: 'regressed' },
      ]);
    });

    test('Ctrl+C lets the exit handlers run, and starts nothing more', async () => {
      const restored = path.join(temporaryFolder(), 'restored');
      const args = ['run', '--allow-disruptive', '--verbose', '--env', `RESTORED=${restored}`];
      const child = spawn(process.execPath, [CLI, ...args, 'igt@nasty@restores', 'igt@nasty@prints'], {
        cwd: tree.root,
        env,
        detached: true,
      });
      let said = '';
      child.stdout.on('data', (chunk) => (said += chunk));
      child.stderr.on('data', (chunk) => {
        said += chunk;
        // A terminal signals the whole group.
        if (String(chunk).includes('waiting as')) process.kill(-child.pid, 'SIGINT');
      });
      expect(await once(child, 'close')).toEqual([1, null]);
      expect(said).toContain('the run was stopped');
      expect(said).not.toContain('plain printf');
      expect(fs.existsSync(restored)).toBe(true);
    });
  });
});

describe('on any build', () => {
  const tree = useTree();

  test('--since runs what a change can affect', () => {
    expect(tree.run('--since', 'HEAD')).toMatchObject({ status: 0, stderr: expect.stringContaining('affect no test') });
    const file = path.join(tree.root, 'tests/sample_vm.c');
    const text = fs.readFileSync(file, 'utf8');
    fs.writeFileSync(file, text.replace('vm->vmas, count', 'vm->vmas, 2'));
    const results = tree.json('--since', 'HEAD');
    const mail = 'CI Bug Log - changes from A -> B\n#### Possible regressions ####\n';
    const names = ['sample_vm@unbind-all-8-vmas@x', 'sample_vm@unbind-empty', 'runner@aborted'];
    write(tree.root, {
      'build/mail': mail + names.map((name) => `* igt@${name}:\n- bat: [PASS][1] -> [FAIL][2]\n`).join(''),
    });
    const { stdout } = tree.cli('results', 'build/mail', '--since', 'HEAD');
    fs.writeFileSync(file, text);
    expect(words(results)).toEqual(['igt@sample_vm@unbind-all-2-vmas pass', 'igt@sample_vm@unbind-all-8-vmas fail']);
    expect(results.map(({ affected }) => affected)).toEqual([true, true]);
    expect(stdout).toContain('8-vmas@x\n    Your changes can reach it: unbind_all, which changed.');
    expect(stdout).toContain('unbind-empty\n    Your changes do not reach its code.');
    expect(stdout).toContain('aborted\n    This tree has no such test');
    expect(stdout).toContain('says nothing of the kernel');
  });

  test('JUnit is well-formed whatever a test prints, and counts as the status does', () => {
    const tests = ['igt@moody@Breaks', 'igt@moody@mends', 'igt@sample_vm@bind-huge-page', 'igt@nasty@crashes'];
    const { stdout } = tree.run(...tests, '--env', 'BROKEN=1', '--format', 'junit');
    const read = `
import sys, xml.etree.ElementTree as T
r = T.parse(sys.stdin).getroot()
print(*(r.get(k) for k in ('tests', 'failures', 'errors', 'skipped')), r.find('.//testcase').get('file'), r.find('.//failure').text)`;
    const parsed = spawnSync('python3', ['-c', read], { input: stdout, encoding: 'utf8' }).stdout;
    expect(parsed).toMatch(/^4 1 1 1 tests\/moody.c [^]*a <b> & \[31m"c"/);
  });

  test("DRM CI's files say which failures are expected", () => {
    write(tree.root, { 'build/x-fails.txt': 'moody@mends,Fail\n', 'build/x-flakes.txt': '# why\nmoody@breaks\n' });
    const against = (...args) => tree.run('--baseline', 'build/x-fails.txt', ...args).status;
    expect(against('igt@moody@mends', 'igt@moody@whispers')).toBe(0);
    expect(against('igt@moody@Breaks', '--env', 'BROKEN=1')).toBe(0);
    expect(against('igt@sample_vm@bind-partial-page')).toBe(1);
  });

  (IS_ROOT ? test : needing(test, 'sudo'))(
    'a disruptive test does not run as root here without a terminal or the flag',
    () => {
      // Never built, so that it cannot run.
      const code = 'int igt_main()\n{\n\tigt_subtest("calm")\n\t\tigt_system_suspend_autoresume(0, 0);\n}\n';
      write(tree.root, { 'tests/unbuilt.c': code });
      const target = ['--target', IS_ROOT ? 'local' : 'sudo', '--no-build'];
      const { status, stderr } = tree.cli('run', ...target, 'igt@unbuilt@calm');
      fs.rmSync(path.join(tree.root, 'tests/unbuilt.c'));
      expect(stderr).toMatch(/igt@unbuilt@calm may suspend[^]*--allow-disruptive/);
      expect(status).toBe(2);
      expect(tree.cli('run', ...target, 'igt@sample_vm@bind-one-page').status).toBe(0);
    },
  );

  test.each([
    [[], 'Name a test'],
    [['igt@moody', '--target', 'lab'], 'no target named "lab". Choose local, sudo, vm'],
    [['igt@moody', '--target', '{ssh'], 'not valid JSON'],
    [['igt@moody', '--env', 'A'], 'write NAME=VALUE'],
    [['igt@moody', '--repeat', 'often'], '--repeat'],
    [['igt@moody', '--timeout', 'soon'], '--timeout'],
    [['igt@moody', '--kernel', 'Makefil'], 'Did you mean Makefile?'],
    [['igt@moody', '--kernel', 'Makefile', '--target', 'sudo'], 'is no virtual machine'],
    [['moody@mneds'], 'Did you mean igt@moody@mends?'],
    [['mody'], 'moody'],
    [['nothing_*'], 'nothing_*'],
    [['--since', 'HEAD', 'moody@mneds'], 'Did you mean igt@moody@mends?'],
    [['--resume', 'last', '--env', 'A=1'], 'cannot be used with'],
    [['igt@moody', '--baseline', 'Makefile'], 'The baseline cannot be used'],
    [['--testlist', 'Makefile'], 'Makefile:4'],
    [['igt@moody', '--blocklist', 'gone.txt'], 'Cannot read the blocklist'],
    [['igt@moody', '--', '--run-subtest', 'a'], 'Name them before the "--"'],
    [['igt@moody', '--build', 'nowhere', '--no-build'], 'nowhere'],
    [['--since', 'nothing'], '--since nothing'],
  ])('%j is refused', (args, message) => {
    expect(tree.run(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('a file without results is refused', () => {
    expect(tree.cli('results', 'Makefile')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('holds no results'),
    });
  });
});

describe('run on each kind of target', () => {
  const tree = useTree();
  for (const { kind, needs, target } of targetKinds(useSshd())) {
    needing(test, ...needs)(`gives the results and their status through ${kind}`, async () => {
      const flags = ['--allow-disruptive', '--format', 'json', '--target', JSON.stringify(target())];
      const tests = ['igt@sample_vm@bind-one-page', 'igt@sample_vm@bind-partial-page'];
      // The sshd lives in this process, which must not block.
      const child = spawn(process.execPath, [CLI, 'run', ...flags, ...tests], { cwd: tree.root, env });
      const [output, , [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
      expect(words(JSON.parse(output))).toEqual([`${tests[0]} pass`, `${tests[1]} fail`]);
      expect(status).toBe(1);
    });
  }
});
