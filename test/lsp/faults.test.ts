// An internal error costs one file. The errors are planted in a copy of the bundles.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, makeFolder, makeTree } from '../support/disk';
import { eventually, startServer } from '../support/lsp';
import { documented } from '../support/samples';

function programWithFault(name, textOfArgument) {
  const dist = makeFolder({});
  fs.cpSync(path.dirname(CLI), dist, { recursive: true });
  const head = new RegExp(`^function ${name}\\(.*\\{$`, 'm');
  const fault = `if (arguments[0]${textOfArgument}.includes('TRIGGER')) throw new Error('planted');`;
  for (const bundle of ['server.js', 'tree.js']) {
    const code = fs.readFileSync(path.join(dist, bundle), 'utf8');
    expect(code).toMatch(head);
    fs.writeFileSync(path.join(dist, bundle), code.replace(head, `$&${fault}`));
  }
  return path.join(dist, 'cli.js');
}

const misspelt = (text) => text.replace('Description', 'Descripton');

const FILES = {
  'tests/bad.c': `${misspelt(documented('wait'))}// TRIGGER\n`,
  'tests/good.c': misspelt(documented('poll')),
  'tests/ci.testlist': 'igt@bad@wait\nigt@good@gone\n',
};

describe.each([
  ['the comment parser', 'readAsWritten', '', []],
  ['the evaluator', 'evaluateFile', '.text', ['unknown-field']],
  ['a check', 'withBuildOutcome', '.source.text', []],
])('an error in %s', (_, name, textOfArgument, stillFound) => {
  test('is logged, and the server goes on', async () => {
    const root = makeTree(FILES);
    const editor = await startServer(root, { program: programWithFault(name, textOfArgument) });
    const binaries = await editor.request('igt/binaries', { root });
    expect(binaries.map(({ binary }) => binary)).toEqual(['bad', 'good']);
    expect(editor.codes('tests/bad.c')).toEqual(stillFound);
    expect(editor.codes('tests/ci.testlist')).toEqual(['unknown-test']);

    // An open file's spelling is judged against the words of every file.
    await editor.open('tests/good.c');
    await eventually(() => editor.published.get(editor.uri('tests/good.c')).version).toBe(1);
    expect(editor.codes('tests/good.c')).toEqual(['unknown-field']);
    const { rows } = await editor.request('igt/plan', { config: `${root}/tests/toy_test_config.json` });
    expect(rows.map((row) => row.name)).toContain('igt@good@poll');

    await editor.set('tests/bad.c', documented('wait').replace('SUBTEST: wait', 'SUBTEST: idle'));
    await eventually(() => editor.codes('tests/bad.c')).toEqual(['stale-subtest', 'undocumented-subtest']);
    const logged = editor.errors.splice(0).map((message) => message.split('\n')[0]);
    expect(new Set(logged)).toEqual(new Set([`Internal error in ${root}/tests/bad.c: Error: planted`]));
  });

  test('is named by check, which reports the rest', () => {
    const args = [programWithFault(name, textOfArgument), 'check', '--format', 'json'];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: makeTree(FILES), encoding: 'utf8' });
    expect(stderr).toBe('igt-testplan: tests/bad.c is not fully read, because of an internal error: planted\n');
    expect(JSON.parse(stdout).map(({ file, code }) => `${file} ${code}`)).toEqual([
      ...stillFound.map((code) => `tests/bad.c ${code}`),
      'tests/ci.testlist unknown-test',
      'tests/good.c unknown-field',
    ]);
    expect(status).toBe(2);
  });
});
