// Our times beside those of IGT's script.
import { basename, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { withServer } from './client.mjs';
import { faster, median, ms, percentile } from './figures.mjs';
import { configsOf, finished, ours, run } from './programs.mjs';
import { editedFiles, typistFor } from './typing.mjs';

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

/** Medians. Taking turns spreads any other load over both sides. */
async function inTurn(rounds, ...sides) {
  const times = sides.map(() => []);
  for (let round = 0; round < rounds; round++) for (const [at, side] of sides.entries()) times[at].push(await side());
  return times.map(median);
}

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
  yield faster(`doc --intelci-testlist, ${configs.length} configs`, ...lists, 4);

  const [check, script] = await inTurn(
    rounds,
    () => timeOurs(igt, 'check'),
    () => sum(timeBuildChecks(setup)),
  );
  const ratio = check / script;
  yield ['check of the whole tree', ms(check), ms(script), `${ratio.toFixed(2)}x the time`, 'at most 2x', ratio <= 2];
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
