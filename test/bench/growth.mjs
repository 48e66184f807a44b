// Ten times the input may cost at most ten times the time and memory.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withServer } from './client.mjs';
import { mb, median, ms } from './figures.mjs';
import { commitAll, copySources, finished, git, oursAsJson, oursMetered, testFiles, writeFiles } from './programs.mjs';
import { SMALL_TREE, testFile, testOfSize } from './samples.mjs';
import { bySize, typistFor, withChangedFunction } from './typing.mjs';

const FACTOR = 10;

export async function* growth({ igt, scratch }) {
  const tree = join(scratch, 'tree');
  copySources(igt, tree);
  commitAll(tree);
  yield* compare('patch', measurePatch(tree, 20), measurePatch(tree, 20 * FACTOR));
  const once = await measureTree(tree);
  for (const path of testFiles(tree, /\.c$/)) {
    const text = readFileSync(join(tree, path));
    if (!/\bigt_(simple_)?main/.test(text)) continue;
    for (let copy = 1; copy < FACTOR; copy++) writeFileSync(join(tree, path.replace(/\.c$/, `_${copy}.c`)), text);
  }
  yield* compare('tree', once, await measureTree(tree));

  const { size } = statSync(bySize(igt)[0]);
  const root = join(scratch, 'file');
  yield* compare('file', await measureFile(root, size), await measureFile(root, size * FACTOR));
  yield* compare('findings', measureFix(root, 100), measureFix(root, 100 * FACTOR));
}

function* compare(input, small, large) {
  for (const [at, [work, value, shown]] of large.entries()) {
    const ratio = value / small[at][1];
    const figures = [shown(value), shown(small[at][1]), `${ratio.toFixed(1)}x as much`];
    yield [`${FACTOR} times the ${input}: ${work}`, ...figures, `at most ${FACTOR}x`, ratio <= FACTOR];
  }
}

function measureCommand(root, work, args) {
  const { milliseconds, megabytes } = finished(oursMetered(root, args), `igt-testplan ${work}`);
  return [
    [`time of ${work}`, milliseconds, ms],
    [`memory of ${work}`, megabytes, mb],
  ];
}

const measureCheck = (root) => measureCommand(root, 'check', ['check']);

/** One function changes in each of so many tests. */
function measurePatch(tree, tests) {
  for (const path of testFiles(tree, /\.c$/).slice(0, tests))
    writeFileSync(join(tree, path), withChangedFunction(readFileSync(join(tree, path), 'utf8')));
  const figures = ['check', 'list'].flatMap((name) =>
    measureCommand(tree, `${name} --since`, [name, '--since', 'HEAD']),
  );
  git(tree, 'reset', '--hard');
  return figures;
}

/** Four findings for each subtest, all in one comment. */
function measureFix(root, subtests) {
  const names = Array.from({ length: subtests }, (_, n) => `n${n}`);
  const entry = names.flatMap((name) => [
    ...[`Subtest: ${name}`, 'Description: One.', 'Description: One.', ''],
    ...[`SUBTEST: ${name}`, 'Description: One.', '', `SUBTEST: ${name}-b`, 'Descripton: Two.', ''],
  ]);
  const main = names.map((name) => `\tigt_subtest("${name}") {}\n\tigt_subtest("${name}-b") {}`).join('\n');
  writeFiles(root, { 'tests/large.c': testFile({ entry, main }) });
  return [['time of check --fix', finished(oursMetered(root, ['check', '--fix']), 'check --fix').milliseconds, ms]];
}

async function measureTree(root) {
  const check = measureCheck(root);
  return withServer(root, async (server) => {
    await server.indexed();
    return [
      ...check,
      ['time to index', performance.now() - server.started, ms],
      ['server memory', server.megabytes, mb],
    ];
  });
}

async function measureFile(root, size) {
  const path = join(root, 'tests/large.c');
  writeFiles(root, { ...SMALL_TREE, 'tests/large.c': testOfSize(size) });
  if (!oursAsJson(root, 'list', '--from', 'code')[0].complete)
    throw new Error(`A generated test of ${size} characters was not read to its end`);
  const figures = measureCheck(root);
  await withServer(root, async (server) => {
    await server.open(path);
    await server.indexed();
    for (const [place, edit] of Object.entries(typistFor(server, path))) {
      const times = [];
      for (let count = 0; count < 12; count++) {
        const start = performance.now();
        await edit();
        times.push(performance.now() - start);
      }
      figures.push([`median edit in ${place}`, median(times), ms]);
    }
  });
  return figures;
}
