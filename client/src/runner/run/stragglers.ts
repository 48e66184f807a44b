// igt_runner reads a test's output until every process has closed it. A daemon that a hook or the test has started
// never does, and by then the runner does not even heed Stop.
import { listSome } from '../../../../common/src/words';
import { type Host, RUN_VARIABLE } from '../host/host';
import type { Execution } from './execution';

const PATIENCE_MILLISECONDS = 3000;
/** A line for each process of the run, and then the open files of all processes. */
const SURVEY = `for file in $(grep -ls "${RUN_VARIABLE}=$${RUN_VARIABLE}" /proc/[0-9]*/environ); do
  read -r name <"\${file%/*}/comm" && echo "ours \${file%/*} $name"
done; LC_ALL=C ls -ln /proc/[0-9]*/fd`;

/** The ids and names of the processes that write to a pipe which this run's igt_runner has made. */
async function findStragglers(host: Host): Promise<Map<string, string>> {
  const { output } = await host.exec({ argv: ['sh', '-c', SURVEY] });
  const ours = new Map([...output.matchAll(/^ours \/proc\/(\d+) (.*)/gm)].map(([, id, name]) => [id, name]));
  const ends = output.split(/^\/proc\/(?=\d+\/fd:$)/m).flatMap((section) =>
    [...section.matchAll(/^l(.).* (\d+) -> (pipe:\[\d+\])$/gm)].map(([, mode, descriptor, pipe]) => ({
      id: String(parseInt(section)),
      isRead: mode === 'r',
      isStandard: Number(descriptor) <= 2,
      pipe,
    })),
  );
  const isRunner = (id: string): boolean => ['igt_runner', 'igt_resume'].includes(ours.get(id) ?? '');
  const pipes = ends
    .filter(({ id, isRead, isStandard }) => isRunner(id) && isRead && !isStandard)
    .map(({ pipe }) => pipe);
  // A daemon may have dropped its environment, and with it our mark.
  const writers = ends.filter(
    ({ id, isRead, isStandard, pipe }) =>
      pipes.includes(pipe) && !isRead && !isRunner(id) && (isStandard || ours.has(id)),
  );
  return new Map(writers.map(({ id }) => [id, ours.get(id) ?? `process ${id}`]));
}

/** Ends the processes that keep the runner from going on after a test. */
export class Stragglers {
  private watched?: { job: number; since: number; signal: 'TERM' | 'KILL' };
  private hasWarned = false;

  constructor(private readonly execution: Execution) {}

  /** Call for as long as the job's binary has exited and the runner has not gone on. `hasGoneOn` looks again. */
  async watch(job: number, hasGoneOn: () => Promise<boolean>): Promise<void> {
    const { host, observer } = this.execution;
    if (this.watched?.job !== job) this.watched = { job, since: performance.now(), signal: 'TERM' };
    const { since, signal } = this.watched;
    if (performance.now() - since < PATIENCE_MILLISECONDS) return;
    const found = await findStragglers(host);
    this.watched = { job, since: performance.now(), signal: 'KILL' };
    // They would be the next test.
    if (!found.size || (await hasGoneOn())) return;
    await host.exec({ argv: ['sh', '-c', `kill -s ${signal} ${[...found.keys()].join(' ')}`] });
    if (this.hasWarned) return;
    this.hasWarned = true;
    observer.warn(
      `Ended ${listSome([...found.values()], 3)}, which outlived a test and kept igt_runner waiting for its output. ` +
        'To leave a daemon running, start it with ">/dev/null 2>&1".',
    );
  }
}
