// Results folders as release 3b82bdd wrote them for a tree in /src/igt, each of a run that an abort cut short.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openResults } from '../../client/src/runner/results/openResults';
import { needing } from '../support/skips.mjs';
import { run } from './support/adapter';
import { makeTree, MODES } from './support/tree';

const STORED = [
  ...['Mixed-Case: pass', 'pipes: fail', 'pipes@pipe-A: pass', 'pipes@pipe-B: fail', 'pipes@pipe-C: warn'],
  'aborts: abort',
];

function unpack(mode, { root, buildDir }) {
  const { name, files } = JSON.parse(readFileSync(`test/dap/version1/${mode}.json`, 'utf8'));
  const folder = join(buildDir, 'results', name);
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    // The packets in comms carry their own lengths.
    writeFileSync(join(folder, path), path.endsWith('comms') ? text : text.replaceAll('/src/igt', root), 'latin1');
  }
  return folder;
}

const wordsOf = ({ results }) => results.map(({ test, result }) => `${test.slice('igt@nasty@'.length)}: ${result}`);

for (const { mode, needs } of MODES) {
  test(`a folder of a ${mode} run opens whole`, async () => {
    const tree = makeTree({ build: false });
    const opened = await openResults(unpack(mode, tree), tree);
    expect(wordsOf(opened).sort()).toEqual([...STORED, 'environment: notrun'].sort());
    expect(opened.results.find(({ test }) => test.endsWith('pipe-B'))).toMatchObject({
      message: expect.stringContaining('2 != 3'),
      location: { path: join(tree.root, 'tests/nasty.c') },
    });
    expect(opened.resumable).toBe(true);
  });

  needing(test, ...needs)(`a ${mode} run resumes, with its device and environment`, async () => {
    const tree = makeTree({ mode });
    const folder = unpack(mode, tree);
    const adapter = await run({ resume: folder });
    expect(adapter.words.sort()).toEqual([...STORED, 'environment: pass'].sort());
    expect(adapter.output('igt@nasty@environment')).toContain('device=pci:card=1 value=612062.');
    expect(JSON.parse(readFileSync(join(folder, 'igt-testplan.json'), 'utf8'))).toMatchObject({ version: 2 });
  });
}

test('a record of a later release is not resumed, and its results still open', async () => {
  const tree = makeTree({ build: false });
  const folder = unpack('direct', tree);
  writeFileSync(join(folder, 'igt-testplan.json'), '{"version": 99}');
  expect(await (await run({ resume: folder })).launched).toContain('a later release');
  expect(wordsOf(await openResults(folder, tree))).toContain('Mixed-Case: pass');
});
