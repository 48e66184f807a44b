// The loop in a terminal: typed names, the last run, and what only a terminal shows.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { shellQuoteAll } from '../../common/src/shellQuote';
import { MODES, temporaryFolder } from '../dap/support/tree';
import { CLI, write } from '../support/disk';
import { needing } from '../support/skips.mjs';
import { env, folderIn, useTree, words } from './runnableTree';

const storedIn = (tree, ...args) => JSON.parse(tree.cli('results', '--format', 'json', ...args).stdout);

describe.each(MODES)('in mode $mode', ({ mode }) => {
  (mode === 'runner' ? needing(describe, 'IGT_BUILD') : describe)('run', () => {
    const tree = useTree(mode);

    test('--fail-fast starts nothing after a failure, and --resume runs the rest once', () => {
      const counter = tree.counter();
      const calls = counter[1].replace('COUNTER=', '');
      const first = tree.run('--fail-fast', ...counter, 'moody@Breaks', 'moody@me*', 'moody@every-third', 'simple');
      expect(first.status).toBe(1);
      expect(first.stderr).toContain('No test was started after the first failure');
      expect(first.stderr).not.toContain('stopped');
      expect(fs.existsSync(calls)).toBe(false);
      const before = ['igt@moody@Breaks pass', 'igt@moody@mends fail'];
      expect(words(storedIn(tree, 'last'))).toEqual([...before, 'igt@moody@every-third notrun', 'igt@simple notrun']);
      if (mode === 'runner') {
        const { tests } = JSON.parse(fs.readFileSync(path.resolve(tree.root, folderIn(first), 'results.json'), 'utf8'));
        expect(tests['igt@moody@every-third'].result).toBe('notrun');
      }

      expect(words(tree.json('--resume'))).toEqual([...before, 'igt@moody@every-third pass', 'igt@simple pass']);
      expect(fs.readFileSync(calls, 'utf8')).toBe('x');
      expect(tree.run('--resume')).toMatchObject({ status: 2, stderr: expect.stringContaining('no interrupted run') });
    });

    test('--fail-fast passes over a failure that the baseline expects, and ends the repeats', () => {
      tree.run('moody@mends');
      expect(tree.run('--fail-fast', '--baseline', 'last', 'moody@mends', 'moody@Breaks').status).toBe(0);
      expect(tree.json('--fail-fast', '--repeat', '9', ...tree.counter(), 'moody@every-third')).toHaveLength(3);
    });

    test('--failed runs the failures again with their variables, until none is left', () => {
      tree.run('moody@Breaks', 'moody@mends', 'moody@whispers', '--env', 'BROKEN=1');
      expect(words(tree.json('--failed'))).toEqual(['igt@moody@Breaks fail']);
      tree.run('moody@mends');
      expect(words(tree.json('--failed', '--env', 'BROKEN=1'))).toEqual(['igt@moody@mends pass']);
      expect(tree.run('--failed')).toMatchObject({ status: 0, stderr: expect.stringContaining('no test failed') });
    });

    test('--timeout limits each subtest', () => {
      const results = tree.json('--timeout', '1', 'nasty@sleeps', 'moody@whispers');
      expect(words(results)).toEqual(['igt@nasty@sleeps timeout', 'igt@moody@whispers pass']);
    });
  });
});

describe('on any build', () => {
  const tree = useTree();
  const names = (...args) => tree.json(...args).map(({ test }) => test);

  test('run takes a file, a wildcard for binaries, and a testlist on standard input', () => {
    expect(names('tests/simple.c')).toEqual(['igt@simple']);
    expect(names('sample_*@*-small')).toEqual(['igt@sample_exec@copy-small']);
    for (const flags of [[], ['-'], ['--testlist', '-']]) {
      const { stdout } = tree.piped('# mine\nigt@moody@whispers\n', 'run', '--allow-disruptive', ...flags);
      expect(stdout).toMatch(/^\[1\/1\] pass +igt@moody@whispers/);
    }
  });

  test('list takes the name of a binary', () => {
    const byFile = tree.cli('list', 'tests/sample_vm.c').stdout;
    expect(byFile).toContain('igt@sample_vm@bind-one-page\n');
    expect(tree.cli('list', 'sample_vm').stdout).toBe(byFile);
    expect(tree.cli('list', 'igt@sample_vm').stdout).toBe(byFile);
    expect(tree.cli('list', 'sample_mv')).toMatchObject({ status: 2, stderr: expect.stringContaining('sample_vm') });
  });

  test('a --results-dir folder is a baseline, and last finds a run in it', () => {
    const folder = temporaryFolder();
    const own = folderIn(tree.run('moody@Breaks', '--results-dir', folder));
    expect(storedIn(tree, 'last')).toEqual(storedIn(tree, own));
    const [broken] = tree.json('moody@Breaks', '--env', 'BROKEN=1', '--baseline', folder);
    expect(broken).toMatchObject({ before: 'pass', change: 'regressed' });
  });

  test('a file named last is that file', () => {
    write(tree.root, { last: 'no results' });
    const { stderr } = tree.cli('results', 'last');
    fs.rmSync(path.join(tree.root, 'last'));
    expect(stderr).toContain('holds no results');
  });

  test('--since builds a change that affects no subtest, with paths that open from the working directory', () => {
    const file = path.join(tree.root, 'tests/sample_vm.c');
    const text = fs.readFileSync(file, 'utf8');
    fs.writeFileSync(file, `${text}\nint unused(void) { return missing; }\n`);
    const options = { cwd: path.join(tree.root, 'tests'), env, encoding: 'utf8' };
    const { status, stderr } = spawnSync(
      process.execPath,
      [CLI, 'run', '--allow-disruptive', '--since', 'HEAD'],
      options,
    );
    fs.writeFileSync(file, text);
    expect(stderr).toMatch(/^sample_vm\.c:\d+:\d+: error: .missing. undeclared/m);
    expect(status).toBe(2);
  });

  test('--since does not say that nothing is affected when it cannot tell', () => {
    write(tree.root, { 'tests/shader.asm': '' });
    const [ran, listed] = [tree.run('--since', 'HEAD'), tree.cli('list', '--since', 'HEAD')];
    fs.rmSync(path.join(tree.root, 'tests/shader.asm'));
    expect(ran).toMatchObject({ status: 2, stderr: expect.stringMatching(/cannot be told .*shader.asm/) });
    expect(listed).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('cannot be told') });
  });

  test('--direct leaves out what only a constructor of the library reaches', () => {
    write(tree.root, { 'lib/start.c': '__attribute__((constructor)) static void start(void) { }\n' });
    const [all, direct] = [[], ['--direct']].map((more) =>
      tree.cli('list', '--since', 'HEAD', '--format', 'json', ...more),
    );
    const ran = tree.run('--since', 'HEAD', '--direct');
    fs.rmSync(path.join(tree.root, 'lib/start.c'));
    expect(JSON.parse(all.stdout)[0].reasons[0]).toMatchObject({ direct: false, chain: ['a constructor'] });
    expect(JSON.parse(direct.stdout)).toEqual([]);
    expect(ran).toMatchObject({ status: 0, stderr: expect.stringContaining('directly affect no test') });
  });

  test('a terminal gets colour, the running test, and the failures again at the end', () => {
    const command = shellQuoteAll([process.execPath, CLI, 'run', '--allow-disruptive', 'moody@mends', 'moody@Breaks']);
    const inTerminal = (more) =>
      spawnSync('script', ['-qec', command, '/dev/null'], {
        cwd: tree.root,
        env: { ...env, TERM: 'xterm', NO_COLOR: '', ...more },
        encoding: 'utf8',
      }).stdout.replaceAll('\r\n', '\n');
    const shown = inTerminal();
    expect(shown).toContain('\r[1/2] running    igt@moody@mends (0 s)');
    expect(shown).toContain('\x1b[32mpass\x1b[0m');
    expect(shown).toMatch(/Failures:\n\S+fail\S+ +igt@moody@mends: [^]*igt-testplan run --failed\n/);
    expect(inTerminal({ NO_COLOR: '1' })).not.toContain('\x1b[32m');
    expect(tree.run('moody@mends').stdout).not.toContain('\x1b');
  });

  /** Each shell's own way to ask what it would offer for a line. */
  const ASK = {
    bash: (line) => `source <(igt-testplan completion bash); COMP_LINE='${line}' COMP_POINT=${line.length}
      _igt_testplan igt-testplan "\${COMP_LINE##* }"; printf '%s\\n' "\${COMPREPLY[@]}"`,
    zsh: (line) => `compdef() {}; _files() {}; compadd() { print -l -- \${(P)2} }
      source <(igt-testplan completion zsh); line='${line}'; words=("\${(@s: :)line}"); CURRENT=$#words; _igt-testplan`,
    fish: (line) => `igt-testplan completion fish | source; complete -C '${line}'`,
  };

  test.each(Object.keys(ASK))('%s completes commands, flags, targets, codes and tests', (shell) => {
    const bin = temporaryFolder();
    fs.writeFileSync(
      path.join(bin, 'igt-testplan'),
      `#!/bin/sh\nexec ${shellQuoteAll([process.execPath, CLI])} "$@"\n`,
      { mode: 0o755 },
    );
    const options = { cwd: tree.root, env: { ...env, PATH: `${bin}:${env.PATH}` }, encoding: 'utf8' };
    const offered = (line) =>
      spawnSync(shell, ['-c', ASK[shell](`igt-testplan ${line}`)], options)
        .stdout.split('\n')
        .filter(Boolean)
        .sort();
    expect(offered('pre')).toEqual(['preflight']);
    expect(offered('run --fail')).toEqual(['--fail-fast', '--failed']);
    expect(offered('run --target ')).toEqual(['local', 'sudo', 'vm']);
    expect(offered('explain stale-s')).toEqual(['stale-subtest']);
    expect(offered('run moody@me')).toEqual(['moody@mends']);
    expect(offered('run igt@sample_vm@bind-o')).toEqual(['igt@sample_vm@bind-one-page']);
  });
});
