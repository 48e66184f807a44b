// One short subtest through our adapter, beside igt_runner started by hand. IGT's binaries run only in a guest.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { runInAdapter } from '../support/adapterRun.mjs';
import { inTurn, ms } from './figures.mjs';
import { behindSsh, EMULATED, inGuest, loadClient, timeBareBoot } from './guests.mjs';
import { ENVIRONMENT, writeFiles } from './programs.mjs';

const TEST = 'igt@vgem_basic@create';
const MOST_TIMES = 1.5;

function row(work, ours, bare) {
  const ratio = ours / bare;
  return [work, ms(ours), ms(bare), `${ratio.toFixed(2)}x the time`, `${MOST_TIMES}x`, ratio <= MOST_TIMES];
}

export async function* running({ igt, build, scratch, rounds }) {
  const kernel = stockKernel();
  if (!kernel) throw new Error('The stock kernel is missing. Run "npm test" once.');
  const client = loadClient(scratch);
  const paths = [igt, build, scratch];
  const vm = { kernel, qemuArgs: EMULATED };
  writeFiles(scratch, { 'one.testlist': `${TEST}\n` });
  const runner = `${build}/runner/igt_runner --overwrite --test-list ${scratch}/one.testlist ${build}/tests /tmp/results`;

  const timeOurs = async (attributes) => {
    const launch = { tests: [TEST], cwd: igt, buildDir: build, build: false, resultsDir: join(scratch, 'results') };
    const { results, summary, milliseconds } = await runInAdapter({ ...launch, ...attributes }, { env: ENVIRONMENT });
    if (results[0]?.result !== 'pass') throw new Error(`${TEST} did not pass: ${JSON.stringify([results, summary])}`);
    return milliseconds;
  };
  const timeBareRunner = () => inGuest(client, vm, paths, async (shell) => (await shell(runner)).milliseconds);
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
    const timeWarm = () => timeOurs({ target: { vm }, __guestSocket: server.path });
    yield row('Virtual machine, warm, against the runner in it', ...(await repeated(timeWarm, timeBareRunner)));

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
