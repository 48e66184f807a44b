// What kernel coverage adds to a run. IGT_KERNEL names a kernel's build with gcov.
import { join } from 'node:path';
import { runInAdapter } from '../support/adapterRun.mjs';
import { inTurn, mb, ms } from './figures.mjs';
import { EMULATED, inGuest, loadClient } from './guests.mjs';
import { ENVIRONMENT, finished, oursMetered } from './programs.mjs';
import { buildEmptySubtests, emptySubtests } from './running.mjs';

const FEW = 20;
/** debugfs gives its files the size 0, so `tar` needs a copy. */
const BARE = `cd /sys/kernel/debug/gcov; for each in $(seq ${FEW}); do echo 0 >reset; rm -rf /tmp/copy; mkdir /tmp/copy
find . -name '*.gcda' -exec cp --parents -t /tmp/copy {} + && tar czf /tmp/copy.tgz -C /tmp/copy .; done`;

export async function* coverage({ igt, build, scratch, rounds }) {
  const kernel = process.env.IGT_KERNEL;
  if (!kernel) return yield ['Left out, as IGT_KERNEL is not set', '', '', '', ''];
  const vm = { kernel, qemuArgs: EMULATED };
  const buildDir = buildEmptySubtests(build, join(scratch, 'build'), 10 * FEW);
  const resultsDir = join(scratch, 'results');

  const client = loadClient(scratch);
  const keeper = new client.GuestKeeper({ staysUp: true });
  const server = client.serveGuests(keeper);
  client.takeGuestsFrom(keeper);
  try {
    const launch = { tests: emptySubtests(FEW), cwd: igt, buildDir, build: false, resultsDir, target: { vm } };
    const time = (coverage) => async () => {
      const run = await runInAdapter({ ...launch, coverage, __guestSocket: server.path }, { env: ENVIRONMENT });
      if (!run.summary.ok) throw new Error(`A test did not pass: ${JSON.stringify(run.summary)}`);
      return run.milliseconds;
    };
    const timeBare = () =>
      inGuest(client, vm, [igt, build, scratch], async (shell) => (await shell(BARE)).milliseconds);
    await time(false)();
    const [counted, plain, bare] = await inTurn(rounds, time(true), time(false), timeBare);
    const ratio = (counted - plain) / bare;
    const work = `What coverage adds to ${FEW} subtests, against a bare reset and tar`;
    yield [work, ms(counted - plain), ms(bare), `${ratio.toFixed(2)}x the time`, '1.5x', ratio <= 1.5];
  } finally {
    await keeper.stop();
    server.dispose();
  }

  const flags = ['--coverage', '--no-build', '--build', buildDir, '--results-dir', resultsDir];
  const [few, many] = [FEW, 10 * FEW].map((count) =>
    finished(oursMetered(igt, ['run', ...flags, '--target', JSON.stringify({ vm }), ...emptySubtests(count)]), 'run'),
  );
  for (const [figure, key, shown] of [
    ['time', 'milliseconds', ms],
    ['memory', 'megabytes', mb],
  ]) {
    const ratio = many[key] / few[key];
    yield [
      `Ten times the subtests: ${figure}`,
      shown(many[key]),
      shown(few[key]),
      `${ratio.toFixed(1)}x`,
      '10x',
      ratio <= 10,
    ];
  }
}
