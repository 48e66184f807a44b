// Our times beside those of IGT's script.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { withServer } from './client.mjs';
import { faster, inTurn, median, ms, percentile } from './figures.mjs';
import { commitAll, configsOf, copySources, finished, git, ours, run } from './programs.mjs';
import { waitsWhileIndexing } from './resident.mjs';
import { editedFiles, typistFor, withChangedFunction } from './typing.mjs';

const EDITS = 40;

const timeOurs = (igt, ...args) => finished(ours(igt, ...args), `igt-testplan ${args[0]}`).milliseconds;

function timeScript(igt, ...args) {
  return finished(run(igt, 'python3', ['-B', 'scripts/igt_doc.py', ...args]), 'igt_doc.py').milliseconds;
}

/** The time of each config's build check. */
function timeBuildChecks({ igt, build }) {
  const flags = ['--check-testlist', '--igt-build-path', build];
  return configsOf(igt).map((config) => timeScript(igt, '--config', config, ...flags));
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
const timeOneBuildCheck = (setup) => sum(timeBuildChecks(setup)) / configsOf(setup.igt).length;

export async function* commands(setup) {
  const { igt, scratch, rounds } = setup;
  const configs = configsOf(igt);
  const doc = (...args) =>
    inTurn(
      rounds,
      () => timeOurs(igt, 'doc', ...args),
      () => timeScript(igt, ...args),
    );
  const xe = configs.find((config) => basename(config).startsWith('xe_')) ?? configs[0];
  yield faster(`doc --rest, ${basename(xe)}`, ...(await doc('--config', xe, '--rest', join(scratch, 'plan.rst'))), 3);
  const lists = await doc('--config', ...configs, '--intelci-testlist', join(scratch, 'lists'));
  yield faster(`doc --intelci-testlist, ${configs.length} configs`, ...lists, 3);

  const [check, script] = await inTurn(
    rounds,
    () => timeOurs(igt, 'check'),
    () => sum(timeBuildChecks(setup)),
  );
  yield faster('check of the whole tree', check, script, 0.8);
}

/** After a change of one line, in a test and then in the library. */
export async function* patches(setup) {
  const { igt, scratch, rounds } = setup;
  copySources(igt, scratch);
  commitAll(scratch);
  const time =
    (...args) =>
    () =>
      timeOurs(scratch, ...args);
  const change = (path, from) => writeFileSync(path, withChangedFunction(readFileSync(path, 'utf8'), from));

  change(editedFiles(scratch).at(-1));
  git(scratch, 'add', '.');
  const [script, whole, since, staged, affected] = await inTurn(
    rounds,
    () => sum(timeBuildChecks(setup)),
    time('check'),
    time('check', '--since', 'HEAD'),
    time('check', '--staged'),
    time('list', '--since', 'HEAD'),
  );
  yield faster('check --since HEAD, one test changed', since, script, 3);
  yield faster('check --staged, one test changed', staged, script, 3);
  yield faster('list --since HEAD, one test changed, against a whole check', affected, whole, 3);

  git(scratch, 'reset', '--hard');
  // Nearly every test reaches this function.
  change(join(scratch, 'lib/drmtest.c'), 'int drm_open_driver(');
  const library = await inTurn(rounds, time('list', '--since', 'HEAD'), time('check'));
  yield faster('list --since HEAD, drm_open_driver changed, against a whole check', ...library, 0.5);
}

export async function* editing(setup) {
  const { igt, rounds } = setup;
  const files = editedFiles(igt);
  const start = (path) => () =>
    withServer(igt, async (server) => {
      await server.open(path);
      return performance.now() - server.started;
    });
  const [script, ...starts] = await inTurn(rounds, () => timeOneBuildCheck(setup), ...files.map(start));
  for (const [at, path] of files.entries())
    yield faster(`start to first diagnostics, ${basename(path)}`, starts[at], script, 1);

  const early = [];
  for (let round = 0; round < rounds; round++) early.push(await timeEarlyWork(igt, files.at(-1)));
  const typical = (figure) => median(early.map(figure));
  yield faster(
    'edit in a comment while the tree is read, p95',
    typical(({ edits }) => percentile(edits, 0.95)),
    script,
    25,
  );
  yield faster(
    'longest wait for a hover while the tree is read',
    typical(({ hovers }) => Math.max(...hovers)),
    script,
    25,
  );

  yield* await withServer(igt, async (server) => {
    const rows = [];
    for (const path of files) await server.open(path);
    await server.indexed();
    for (const path of files) {
      const { comment, main } = typistFor(server, path);
      for (const [place, edit, factor] of [
        ['a comment', comment, 30],
        ['igt_main', main, 5],
      ]) {
        const times = await timeEdits(edit);
        const work = `edit in ${place}, ${basename(path)}, p95`;
        rows.push(faster(work, percentile(times, 0.95), script, factor), ['  median', ms(median(times)), '', '', '']);
      }
    }
    return rows;
  });
}

/** Each from a new server, as soon as the open file has its diagnostics. */
async function timeEarlyWork(igt, path) {
  const fresh = (use) =>
    withServer(igt, async (server) => {
      await server.open(path);
      return use(server);
    });
  return {
    edits: await fresh((server) => timeEdits(typistFor(server, path).comment)),
    hovers: (await fresh((server) => waitsWhileIndexing(server, path))).hover,
  };
}

async function timeEdits(edit) {
  const times = [];
  for (let count = 0; count < EDITS; count++) {
    // Pauses of up to 200 ms, so that some keystrokes meet the work that the server starts once typing rests.
    await pause((count * 73) % 200);
    const start = performance.now();
    await edit();
    times.push(performance.now() - start);
  }
  return times;
}
