// Short subtests through our adapter, beside igt_runner started by hand. IGT's binaries run only in a guest.
import { execFile, execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { compileCommand } from '../conformance/snippets.mjs';
import { runInAdapter } from '../support/adapterRun.mjs';
import { inTurn, ms } from './figures.mjs';
import { behindSsh, EMULATED, inGuest, loadClient, timeBareBoot } from './guests.mjs';
import { ENVIRONMENT, writeFiles } from './programs.mjs';

const TEST = 'igt@vgem_basic@create';
export const emptySubtests = (length) => Array.from({ length }, (_, index) => `igt@empty@s${index}`);
const MANY = emptySubtests(60);

function row(work, ours, bare, most = 1.5) {
  const ratio = ours / bare;
  return [work, ms(ours), ms(bare), `${ratio.toFixed(2)}x the time`, `${most}x`, ratio <= most];
}

/** A build directory whose one binary has `emptySubtests`. They do nothing, so that all overhead shows. */
export function buildEmptySubtests(build, folder, count) {
  writeFiles(folder, {
    'empty.c': `#include "igt_core.h"\nint igt_main() { for (int i = 0; i < ${count}; i++) igt_subtest_f("s%d", i) {} }\n`,
    'tests/test-list.txt': 'TESTLIST\nempty\nEND TESTLIST\n',
  });
  for (const name of ['runner', 'lib']) symlinkSync(join(build, name), join(folder, name));
  const { compiler, flags, directory } = compileCommand(build);
  const files = [join(folder, 'empty.c'), '-o', join(folder, 'tests/empty')];
  execFileSync(compiler, [...flags, ...files, `-L${build}/lib`, `-Wl,-rpath,${build}/lib`, '-ligt'], {
    cwd: directory,
  });
  return folder;
}

export async function* running({ igt, build, scratch, rounds }) {
  const kernel = stockKernel();
  if (!kernel) throw new Error('The stock kernel is missing. Run "npm test" once.');
  const client = loadClient(scratch);
  const paths = [igt, build, scratch];
  const vm = { kernel, qemuArgs: EMULATED };
  writeFiles(scratch, { 'one.testlist': `${TEST}\n`, 'many.testlist': `${MANY.join('\n')}\n` });
  const runnerFor = (list, buildDir) =>
    `${build}/runner/igt_runner --overwrite --test-list ${scratch}/${list}.testlist ${buildDir}/tests /tmp/${list}`;
  const runner = runnerFor('one', build);

  const timeOurs = async (attributes) => {
    const launch = { tests: [TEST], cwd: igt, buildDir: build, build: false, resultsDir: join(scratch, 'results') };
    const { results, summary, milliseconds } = await runInAdapter({ ...launch, ...attributes }, { env: ENVIRONMENT });
    if (!summary.ok || results[0]?.result !== 'pass')
      throw new Error(`A test did not pass: ${JSON.stringify([results, summary])}`);
    return milliseconds;
  };
  const timeBareRunner = (command = runner) =>
    inGuest(client, vm, paths, async (shell) => (await shell(command)).milliseconds);
  /** The first turn fills the caches of both sides, and does not count. */
  const repeated = async (...sides) => (await inTurn(1, ...sides), inTurn(rounds, ...sides));

  const [cold, boot, firstRun] = await repeated(
    () => timeOurs({ target: { vm } }),
    () => timeBareBoot(client, kernel),
    timeBareRunner,
  );
  yield row('Virtual machine, cold, against a bare boot and runner', cold, boot + firstRun);

  const keeper = new client.GuestKeeper({ staysUp: true });
  const server = client.serveGuests(keeper);
  client.takeGuestsFrom(keeper);
  try {
    const timeWarm = (more) => timeOurs({ target: { vm }, __guestSocket: server.path, ...more });
    yield row('Virtual machine, warm, against the runner in it', ...(await repeated(timeWarm, timeBareRunner)));

    const buildDir = buildEmptySubtests(build, join(scratch, 'build'), MANY.length);
    const many = [() => timeWarm({ tests: MANY, buildDir }), () => timeBareRunner(runnerFor('many', buildDir))];
    yield row(`The same, ${MANY.length} empty subtests`, ...(await inTurn(rounds, ...many)), 1.3);

    const times = await behindSsh(client, kernel, paths, scratch, (sshArgs) => {
      const timeBareSsh = async () => {
        const start = performance.now();
        await promisify(execFile)('ssh', [...sshArgs, 'guest', runner]);
        return performance.now() - start;
      };
      return repeated(() => timeOurs({ target: { ssh: 'guest', sshArgs } }), timeBareSsh);
    });
    yield row('ssh to a guest, repeated, against "ssh HOST igt_runner"', ...times);
  } finally {
    await keeper.stop();
    server.dispose();
  }
}
